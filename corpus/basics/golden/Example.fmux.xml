<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="Example" modelIdentifier="Example" guid="2424b9d453b91f07ce4ebb6e789ea9ad" description="Listing 2.1 of Landin (2014): one algebraic and one differential equation" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="1" numberOfEventIndicators="0">
<ModelVariables>
  <ScalarVariable name="x" valueReference="0" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x"/></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="y" valueReference="1" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="y"/></QualifiedName><isLinear>true</isLinear><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(y)" valueReference="2" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="y"/></QualifiedName><isLinear>true</isLinear><VariableCategory>derivative</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier><exp:IntegerLiteral>6</exp:IntegerLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier></exp:Der><exp:Sin><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:Sin></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
</equ:InitialEquations>
<fun:FunctionsList>
</fun:FunctionsList>
</jmodelicaModelDescription>
