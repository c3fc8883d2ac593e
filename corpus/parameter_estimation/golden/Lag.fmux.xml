<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="Lag" modelIdentifier="Lag" guid="244ead1dfd50b5d545a67623e551038f" description="Step response of a first-order lag" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="1" numberOfEventIndicators="0">
<UnitDefinitions>
  <BaseUnit unit="s"/>
</UnitDefinitions>
<ModelVariables>
  <ScalarVariable name="gain" valueReference="0" variability="parameter" causality="internal" alias="noAlias"><Real start="1.0"/><QualifiedName><exp:QualifiedNamePart name="gain"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="tau" valueReference="1" description="Time constant" variability="parameter" causality="internal" alias="noAlias"><Real unit="s" start="1.0"/><QualifiedName><exp:QualifiedNamePart name="tau"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="y" valueReference="2" variability="continuous" causality="output" alias="noAlias"><Real start="0.0" fixed="true"/><DirectDependency></DirectDependency><QualifiedName><exp:QualifiedNamePart name="y"/></QualifiedName><isLinear>true</isLinear><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(y)" valueReference="3" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="y"/></QualifiedName><isLinear>true</isLinear><VariableCategory>derivative</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="gain"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>1.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="tau"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>1.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Add><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="tau"/></exp:Identifier><exp:Der><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier></exp:Der></exp:Mul><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier></exp:Add><exp:Identifier><exp:QualifiedNamePart name="gain"/></exp:Identifier></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><exp:RealLiteral>0.0</exp:RealLiteral></exp:Sub></equ:Equation>
</equ:InitialEquations>
<fun:FunctionsList>
</fun:FunctionsList>
</jmodelicaModelDescription>
