<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="Records" modelIdentifier="Records" guid="032514ab6bf943b1054682dce7e65f22" description="Example 3: a record that holds a record, a constant and an array" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="0" numberOfEventIndicators="0">
<ModelVariables>
  <ScalarVariable name="a.c.im" valueReference="0" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="c"/><exp:QualifiedNamePart name="im"/></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="a.c.re" valueReference="1" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="c"/><exp:QualifiedNamePart name="re"/></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="a.pi" valueReference="2" variability="constant" causality="internal" alias="noAlias"><Real start="3.14"/><QualifiedName><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="pi"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentConstant</VariableCategory></ScalarVariable>
  <ScalarVariable name="a.x[1]" valueReference="3" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="a.x[2]" valueReference="4" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="y" valueReference="5" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="y"/></QualifiedName><isLinear>true</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="pi"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>3.14</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="c"/><exp:QualifiedNamePart name="im"/></exp:Identifier><exp:Time/></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="c"/><exp:QualifiedNamePart name="re"/></exp:Identifier><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:RealLiteral>1.2</exp:RealLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:RealLiteral>5.5</exp:RealLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="Records"/><exp:QualifiedNamePart name="weigh"/></exp:Name><exp:Arguments><exp:RecordConstructor><exp:Name><exp:QualifiedNamePart name="Records"/><exp:QualifiedNamePart name="A"/></exp:Name><exp:Argument><exp:RecordConstructor><exp:Name><exp:QualifiedNamePart name="ComplexNumber"/></exp:Name><exp:Argument><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="c"/><exp:QualifiedNamePart name="im"/></exp:Identifier></exp:Argument><exp:Argument><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="c"/><exp:QualifiedNamePart name="re"/></exp:Identifier></exp:Argument></exp:RecordConstructor></exp:Argument><exp:Argument><exp:RealLiteral>3.14</exp:RealLiteral></exp:Argument><exp:Argument><exp:Array><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier></exp:Array></exp:Argument></exp:RecordConstructor></exp:Arguments></exp:FunctionCall></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
</equ:InitialEquations>
<fun:FunctionsList>
  <fun:Function><fun:Name><exp:QualifiedNamePart name="Records"/><exp:QualifiedNamePart name="weigh"/></fun:Name>
    <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="y"/></fun:Name></fun:OutputVariable>
    <fun:InputVariable type="Record"><fun:Name><exp:QualifiedNamePart name="a"/></fun:Name><fun:Record><exp:QualifiedNamePart name="Records"/><exp:QualifiedNamePart name="A"/></fun:Record></fun:InputVariable>
    <fun:Algorithm>
      <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="pi"/></exp:Identifier><exp:Add><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="c"/><exp:QualifiedNamePart name="re"/></exp:Identifier></exp:Mul><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="c"/><exp:QualifiedNamePart name="im"/></exp:Identifier></exp:Mul></exp:Add></exp:Mul></fun:Expression></fun:Assign>
    </fun:Algorithm>
  </fun:Function>
</fun:FunctionsList>
<fun:RecordsList>
  <fun:Record><fun:Name><exp:QualifiedNamePart name="ComplexNumber"/></fun:Name>
    <fun:Field type="Real"><fun:Name><exp:QualifiedNamePart name="im"/></fun:Name></fun:Field>
    <fun:Field type="Real"><fun:Name><exp:QualifiedNamePart name="re"/></fun:Name></fun:Field>
  </fun:Record>
  <fun:Record><fun:Name><exp:QualifiedNamePart name="Records"/><exp:QualifiedNamePart name="A"/></fun:Name>
    <fun:Field type="Record"><fun:Name><exp:QualifiedNamePart name="c"/></fun:Name><fun:Record><exp:QualifiedNamePart name="ComplexNumber"/></fun:Record></fun:Field>
    <fun:Field type="Real"><fun:Name><exp:QualifiedNamePart name="pi"/></fun:Name></fun:Field>
    <fun:Field type="Real"><fun:Name><exp:QualifiedNamePart name="x"/></fun:Name><fun:Size><exp:IntegerLiteral>2</exp:IntegerLiteral></fun:Size></fun:Field>
  </fun:Record>
</fun:RecordsList>
</jmodelicaModelDescription>
