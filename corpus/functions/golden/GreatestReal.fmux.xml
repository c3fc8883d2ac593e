<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="GreatestReal" modelIdentifier="GreatestReal" guid="ed73796d96174b4ed52d0d6ab11b1e81" description="Examples 7 and 8: a function's interface and its algorithm" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="0" numberOfEventIndicators="0">
<ModelVariables>
  <ScalarVariable name="a.im" valueReference="0" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="im"/></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="a.re" valueReference="1" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="re"/></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="b.im" valueReference="2" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="b"/><exp:QualifiedNamePart name="im"/></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="b.re" valueReference="3" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="b"/><exp:QualifiedNamePart name="re"/></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="y" valueReference="4" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="y"/></QualifiedName><isLinear>true</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="im"/></exp:Identifier><exp:Sin><exp:Time/></exp:Sin></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="re"/></exp:Identifier><exp:Cos><exp:Time/></exp:Cos></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="b"/><exp:QualifiedNamePart name="im"/></exp:Identifier><exp:IntegerLiteral>0</exp:IntegerLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="b"/><exp:QualifiedNamePart name="re"/></exp:Identifier><exp:RealLiteral>0.5</exp:RealLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="GreatestReal"/><exp:QualifiedNamePart name="getGreatestReal"/></exp:Name><exp:Arguments><exp:RecordConstructor><exp:Name><exp:QualifiedNamePart name="ComplexNumber"/></exp:Name><exp:Argument><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="im"/></exp:Identifier></exp:Argument><exp:Argument><exp:Identifier><exp:QualifiedNamePart name="a"/><exp:QualifiedNamePart name="re"/></exp:Identifier></exp:Argument></exp:RecordConstructor><exp:RecordConstructor><exp:Name><exp:QualifiedNamePart name="ComplexNumber"/></exp:Name><exp:Argument><exp:Identifier><exp:QualifiedNamePart name="b"/><exp:QualifiedNamePart name="im"/></exp:Identifier></exp:Argument><exp:Argument><exp:Identifier><exp:QualifiedNamePart name="b"/><exp:QualifiedNamePart name="re"/></exp:Identifier></exp:Argument></exp:RecordConstructor></exp:Arguments></exp:FunctionCall></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
</equ:InitialEquations>
<fun:FunctionsList>
  <fun:Function><fun:Name><exp:QualifiedNamePart name="GreatestReal"/><exp:QualifiedNamePart name="getGreatestReal"/></fun:Name>
    <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="y"/></fun:Name></fun:OutputVariable>
    <fun:InputVariable type="Record"><fun:Name><exp:QualifiedNamePart name="c1"/></fun:Name><fun:Record><exp:QualifiedNamePart name="ComplexNumber"/></fun:Record></fun:InputVariable>
    <fun:InputVariable type="Record"><fun:Name><exp:QualifiedNamePart name="c2"/></fun:Name><fun:Record><exp:QualifiedNamePart name="ComplexNumber"/></fun:Record></fun:InputVariable>
    <fun:Algorithm>
      <fun:If><fun:Condition><exp:LogGeq><exp:Identifier><exp:QualifiedNamePart name="c1"/><exp:QualifiedNamePart name="re"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="c2"/><exp:QualifiedNamePart name="re"/></exp:Identifier></exp:LogGeq></fun:Condition><fun:Statements>
        <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Identifier><exp:QualifiedNamePart name="c1"/><exp:QualifiedNamePart name="re"/></exp:Identifier></fun:Expression></fun:Assign>
      </fun:Statements>
      <fun:Else>
        <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Identifier><exp:QualifiedNamePart name="c2"/><exp:QualifiedNamePart name="re"/></exp:Identifier></fun:Expression></fun:Assign>
      </fun:Else>
      </fun:If>
    </fun:Algorithm>
  </fun:Function>
</fun:FunctionsList>
<fun:RecordsList>
  <fun:Record><fun:Name><exp:QualifiedNamePart name="ComplexNumber"/></fun:Name>
    <fun:Field type="Real"><fun:Name><exp:QualifiedNamePart name="im"/></fun:Name></fun:Field>
    <fun:Field type="Real"><fun:Name><exp:QualifiedNamePart name="re"/></fun:Name></fun:Field>
  </fun:Record>
</fun:RecordsList>
</jmodelicaModelDescription>
