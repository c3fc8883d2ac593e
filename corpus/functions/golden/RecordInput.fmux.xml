<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="RecordInput" modelIdentifier="RecordInput" guid="94d832ee008f1108f5101daa51ef0afe" description="Example 4: a record argument becomes a constructor of scalars" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="0" numberOfEventIndicators="0">
<ModelVariables>
  <ScalarVariable name="x" valueReference="0" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x"/></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="y[1]" valueReference="1" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="y"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="y[2]" valueReference="2" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="y"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="y[3]" valueReference="3" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="y"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>3</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="y"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:Time/></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="y"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:Mul><exp:IntegerLiteral>2</exp:IntegerLiteral><exp:Time/></exp:Mul></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="y"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>3</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:Mul><exp:IntegerLiteral>3</exp:IntegerLiteral><exp:Time/></exp:Mul></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Sub><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="RecordInput"/><exp:QualifiedNamePart name="F"/></exp:Name><exp:Arguments><exp:RecordConstructor><exp:Name><exp:QualifiedNamePart name="RecordInput"/><exp:QualifiedNamePart name="R"/></exp:Name><exp:Argument><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:Argument><exp:Argument><exp:Array><exp:Identifier><exp:QualifiedNamePart name="y"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="y"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="y"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>3</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier></exp:Array></exp:Argument></exp:RecordConstructor></exp:Arguments></exp:FunctionCall><exp:IntegerLiteral>3</exp:IntegerLiteral></exp:Sub><exp:IntegerLiteral>0</exp:IntegerLiteral></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
</equ:InitialEquations>
<fun:FunctionsList>
  <fun:Function><fun:Name><exp:QualifiedNamePart name="RecordInput"/><exp:QualifiedNamePart name="F"/></fun:Name>
    <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="Y"/></fun:Name></fun:OutputVariable>
    <fun:InputVariable type="Record"><fun:Name><exp:QualifiedNamePart name="X"/></fun:Name><fun:Record><exp:QualifiedNamePart name="RecordInput"/><exp:QualifiedNamePart name="R"/></fun:Record></fun:InputVariable>
    <fun:Algorithm>
      <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="Y"/></exp:Identifier><fun:Expression><exp:Add><exp:Identifier><exp:QualifiedNamePart name="X"/><exp:QualifiedNamePart name="X"/></exp:Identifier><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="sum_1"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="X"/><exp:QualifiedNamePart name="Y"/></exp:Identifier></exp:Arguments></exp:FunctionCall></exp:Add></fun:Expression></fun:Assign>
    </fun:Algorithm>
  </fun:Function>
  <fun:Function><fun:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="sum_1"/></fun:Name>
    <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="y"/></fun:Name></fun:OutputVariable>
    <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="u1"/></fun:Name><fun:Size><exp:UndefinedDimension/></fun:Size></fun:InputVariable>
    <fun:Algorithm>
      <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:IntegerLiteral>0</exp:IntegerLiteral></fun:Expression></fun:Assign>
      <fun:For><fun:Index><fun:IterationVariable><exp:QualifiedNamePart name="i1"/></fun:IterationVariable><fun:IterationSet><exp:Range><exp:IntegerLiteral>1</exp:IntegerLiteral><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="size"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="u1"/></exp:Identifier><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:Arguments></exp:FunctionCall></exp:Range></fun:IterationSet></fun:Index><fun:Statements>
        <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Add><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="u1"><exp:ArraySubscripts><exp:IndexExpression><exp:Identifier><exp:QualifiedNamePart name="i1"/></exp:Identifier></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier></exp:Add></fun:Expression></fun:Assign>
      </fun:Statements></fun:For>
    </fun:Algorithm>
  </fun:Function>
</fun:FunctionsList>
<fun:RecordsList>
  <fun:Record><fun:Name><exp:QualifiedNamePart name="RecordInput"/><exp:QualifiedNamePart name="R"/></fun:Name>
    <fun:Field type="Real"><fun:Name><exp:QualifiedNamePart name="X"/></fun:Name></fun:Field>
    <fun:Field type="Real"><fun:Name><exp:QualifiedNamePart name="Y"/></fun:Name><fun:Size><exp:IntegerLiteral>3</exp:IntegerLiteral></fun:Size></fun:Field>
  </fun:Record>
</fun:RecordsList>
</jmodelicaModelDescription>
