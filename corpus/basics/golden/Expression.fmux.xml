<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="Expression" modelIdentifier="Expression" guid="dcddb2b5be4e1b68c4e4302ede1aa573" description="Example 2: operators, a function and a derivative" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="1" numberOfEventIndicators="0">
<ModelVariables>
  <ScalarVariable name="x" valueReference="0" variability="continuous" causality="internal" alias="noAlias"><Real start="1.0" fixed="true"/><QualifiedName><exp:QualifiedNamePart name="x"/></QualifiedName><isLinear>false</isLinear><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(x)" valueReference="1" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x"/></QualifiedName><isLinear>true</isLinear><VariableCategory>derivative</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Add><exp:Der><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:Der><exp:Mul><exp:RealLiteral>3.5</exp:RealLiteral><exp:Pow><exp:Sin><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:Sin><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Pow></exp:Mul></exp:Add><exp:IntegerLiteral>0</exp:IntegerLiteral></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier><exp:RealLiteral>1.0</exp:RealLiteral></exp:Sub></equ:Equation>
</equ:InitialEquations>
<fun:FunctionsList>
</fun:FunctionsList>
</jmodelicaModelDescription>
