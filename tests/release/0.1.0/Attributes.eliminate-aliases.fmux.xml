<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="Attributes" modelIdentifier="Attributes" guid="be35634d20efecd7ef95c8a0796d9f92" description="Inputs, guesses, units and aliases" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="3" numberOfEventIndicators="0">
<UnitDefinitions>
  <BaseUnit unit="1/s"/>
  <BaseUnit unit="K"/>
  <BaseUnit unit="rad"/>
</UnitDefinitions>
<TypeDefinitions>
  <Type name="Attributes.Temperature"><RealType quantity="ThermodynamicTemperature" unit="K" displayUnit="degC"/></Type>
</TypeDefinitions>
<DefaultExperiment stopTime="2.0" tolerance="1e-07"/>
<VendorAnnotations><Tool name="flatmo">
  <Annotation name="interval" value="0.01"/>
  <Annotation name="stateSelect.prefer" value="x"/>
</Tool></VendorAnnotations>
<ModelVariables>
  <ScalarVariable name="c" valueReference="0" variability="constant" causality="internal" alias="noAlias"><Real start="4.0"/><QualifiedName><exp:QualifiedNamePart name="c"/></QualifiedName><VariableCategory>independentConstant</VariableCategory></ScalarVariable>
  <ScalarVariable name="k" valueReference="1" description="Rate" variability="parameter" causality="internal" alias="noAlias"><Real unit="1/s" min="0.0" start="3.0"/><QualifiedName><exp:QualifiedNamePart name="k"/></QualifiedName><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="guessed" valueReference="2" variability="parameter" causality="internal" alias="noAlias"><Real start="2.0"/><QualifiedName><exp:QualifiedNamePart name="guessed"/></QualifiedName><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="p" valueReference="3" variability="parameter" causality="internal" alias="noAlias"><Real fixed="false"/><QualifiedName><exp:QualifiedNamePart name="p"/></QualifiedName><VariableCategory>dependentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="q" valueReference="4" variability="parameter" causality="internal" alias="noAlias"><Real start="1.5" fixed="false"/><QualifiedName><exp:QualifiedNamePart name="q"/></QualifiedName><VariableCategory>dependentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="twice" valueReference="5" variability="parameter" causality="internal" alias="noAlias"><Real start="6.0"/><QualifiedName><exp:QualifiedNamePart name="twice"/></QualifiedName><VariableCategory>dependentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="four" valueReference="6" variability="parameter" causality="internal" alias="noAlias"><Real start="4.0"/><QualifiedName><exp:QualifiedNamePart name="four"/></QualifiedName><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="u" valueReference="7" variability="continuous" causality="input" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="u"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="w" valueReference="8" variability="continuous" causality="input" alias="noAlias"><Real max="5.0" start="2.0"/><QualifiedName><exp:QualifiedNamePart name="w"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="y" valueReference="9" variability="continuous" causality="output" alias="noAlias"><Real min="0.0" max="9.0" start="5.0"/><QualifiedName><exp:QualifiedNamePart name="y"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="T" valueReference="10" variability="continuous" causality="internal" alias="noAlias"><Real declaredType="Attributes.Temperature" quantity="ThermodynamicTemperature" unit="K" displayUnit="degC" nominal="100.0" start="300.0" fixed="true"/><QualifiedName><exp:QualifiedNamePart name="T"/></QualifiedName><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="x" valueReference="11" variability="continuous" causality="internal" alias="noAlias"><Real fixed="true"/><QualifiedName><exp:QualifiedNamePart name="x"/></QualifiedName><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="z" valueReference="12" description="A state with a guess" variability="continuous" causality="internal" alias="noAlias"><Real start="7.0"/><QualifiedName><exp:QualifiedNamePart name="z"/></QualifiedName><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="a" valueReference="9" variability="continuous" causality="internal" alias="alias"><Real min="0.0" max="9.0" start="5.0"/><QualifiedName><exp:QualifiedNamePart name="a"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="b" valueReference="9" variability="continuous" causality="internal" alias="negatedAlias"><Real start="2.0"/><QualifiedName><exp:QualifiedNamePart name="b"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="loose" valueReference="13" variability="continuous" causality="internal" alias="noAlias"><Real start="1.0" fixed="false"/><QualifiedName><exp:QualifiedNamePart name="loose"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="angle" valueReference="14" variability="continuous" causality="internal" alias="noAlias"><Real unit="rad" displayUnit="deg" fixed="false"/><QualifiedName><exp:QualifiedNamePart name="angle"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(T)" valueReference="15" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="T"/></QualifiedName><VariableCategory>derivative</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(x)" valueReference="16" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x"/></QualifiedName><VariableCategory>derivative</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(z)" valueReference="17" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="z"/></QualifiedName><VariableCategory>derivative</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="c"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>4.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="k"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>3.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="guessed"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>2.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="twice"/></equ:Parameter><equ:BindingExp><exp:Mul><exp:IntegerLiteral>2</exp:IntegerLiteral><exp:Identifier><exp:QualifiedNamePart name="k"/></exp:Identifier></exp:Mul></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="four"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>4.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="T"/></exp:Identifier></exp:Der><exp:Add><exp:Neg><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="k"/></exp:Identifier><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="T"/></exp:Identifier><exp:IntegerLiteral>280</exp:IntegerLiteral></exp:Sub></exp:Mul></exp:Neg><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier></exp:Add></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:Der><exp:Sub><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="twice"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="w"/></exp:Identifier></exp:Mul><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="four"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:Mul></exp:Sub></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="z"/></exp:Identifier></exp:Der><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="q"/></exp:Identifier><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="p"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="z"/></exp:Identifier></exp:Mul></exp:Sub></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><exp:Add><exp:Mul><exp:RealLiteral>4.0</exp:RealLiteral><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:Mul><exp:Identifier><exp:QualifiedNamePart name="guessed"/></exp:Identifier></exp:Add></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="loose"/></exp:Identifier><exp:Add><exp:Mul><exp:IntegerLiteral>2</exp:IntegerLiteral><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier></exp:Mul><exp:Identifier><exp:QualifiedNamePart name="z"/></exp:Identifier></exp:Add></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="angle"/></exp:Identifier><exp:Sin><exp:Time/></exp:Sin></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="T"/></exp:Identifier><exp:RealLiteral>300.0</exp:RealLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier><exp:RealLiteral>0.0</exp:RealLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="p"/></exp:Identifier><exp:Mul><exp:IntegerLiteral>2</exp:IntegerLiteral><exp:Identifier><exp:QualifiedNamePart name="k"/></exp:Identifier></exp:Mul></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="q"/></exp:Identifier><exp:Add><exp:Identifier><exp:QualifiedNamePart name="p"/></exp:Identifier><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:Add></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="z"/></exp:Identifier><exp:IntegerLiteral>3</exp:IntegerLiteral></exp:Sub></equ:Equation>
</equ:InitialEquations>
<fun:FunctionsList>
</fun:FunctionsList>
</jmodelicaModelDescription>
