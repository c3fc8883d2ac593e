<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="MinimumTime" modelIdentifier="MinimumTime" guid="cee13b46d74bc73bc96ed0d466e3f858" description="Move a cart from rest to rest as fast as its drive allows" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="2" numberOfEventIndicators="0">
<UnitDefinitions>
  <BaseUnit unit="m"/>
  <BaseUnit unit="m/s2"/>
  <BaseUnit unit="m/s"/>
</UnitDefinitions>
<VendorAnnotations><Tool name="flatmo">
  <Annotation name="implied.fixed=false" value="*"/>
  <Annotation name="implied.start=0.0" value="a"/>
  <Annotation name="implied.start=5.0" value="finalTime"/>
</Tool></VendorAnnotations>
<ModelVariables>
  <ScalarVariable name="distance" valueReference="0" variability="parameter" causality="internal" alias="noAlias"><Real unit="m" start="8.0"/><QualifiedName><exp:QualifiedNamePart name="distance"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="a_max" valueReference="1" description="Limit of the drive" variability="parameter" causality="internal" alias="noAlias"><Real unit="m/s2" start="2.0"/><QualifiedName><exp:QualifiedNamePart name="a_max"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="s" valueReference="2" description="Position" variability="continuous" causality="internal" alias="noAlias"><Real unit="m" start="0.0" fixed="true"/><QualifiedName><exp:QualifiedNamePart name="s"/></QualifiedName><isLinear>true</isLinear><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="v" valueReference="3" description="Velocity" variability="continuous" causality="internal" alias="noAlias"><Real unit="m/s" start="0.0" fixed="true"/><QualifiedName><exp:QualifiedNamePart name="v"/></QualifiedName><isLinear>true</isLinear><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="a" valueReference="4" description="Acceleration" variability="continuous" causality="input" alias="noAlias"><Real unit="m/s2" min="-2.0" max="2.0" start="0.0" fixed="false"/><QualifiedName><exp:QualifiedNamePart name="a"/></QualifiedName><isLinear>true</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="startTime" valueReference="5" variability="parameter" causality="internal" alias="noAlias"><Real start="0.0"/><QualifiedName><exp:QualifiedNamePart name="startTime"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="finalTime" valueReference="6" variability="parameter" causality="internal" alias="noAlias"><Real min="0.1" max="20.0" start="5.0" free="true" initialGuess="5.0"/><QualifiedName><exp:QualifiedNamePart name="finalTime"/></QualifiedName><isLinear>false</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(s)" valueReference="7" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="s"/></QualifiedName><isLinear>true</isLinear><VariableCategory>derivative</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(v)" valueReference="8" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="v"/></QualifiedName><isLinear>true</isLinear><VariableCategory>derivative</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="distance"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>8.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="a_max"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>2.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="startTime"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>0.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="s"/></exp:Identifier></exp:Der><exp:Identifier><exp:QualifiedNamePart name="v"/></exp:Identifier></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="v"/></exp:Identifier></exp:Der><exp:Identifier><exp:QualifiedNamePart name="a"/></exp:Identifier></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="s"/></exp:Identifier><exp:RealLiteral>0.0</exp:RealLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="v"/></exp:Identifier><exp:RealLiteral>0.0</exp:RealLiteral></exp:Sub></equ:Equation>
</equ:InitialEquations>
<opt:Optimization static="false">
<opt:ObjectiveFunction><exp:Identifier><exp:QualifiedNamePart name="finalTime"/></exp:Identifier></opt:ObjectiveFunction>
<opt:IntegrandObjectiveFunction><exp:StringLiteral>No integrand objective function</exp:StringLiteral></opt:IntegrandObjectiveFunction>
<opt:IntervalStartTime><opt:Value>0.0</opt:Value><opt:Free>false</opt:Free></opt:IntervalStartTime>
<opt:IntervalFinalTime><opt:Value>5.0</opt:Value><opt:Free>true</opt:Free><opt:InitialGuess>5.0</opt:InitialGuess></opt:IntervalFinalTime>
<opt:TimePoints>
  <opt:TimePoint index="0" value="5.0"><opt:QualifiedName><opt:QualifiedNamePart name="s"/></opt:QualifiedName><opt:QualifiedName><opt:QualifiedNamePart name="v"/></opt:QualifiedName></opt:TimePoint>
</opt:TimePoints>
<opt:PathConstraints>
</opt:PathConstraints>
<opt:PointConstraints>
  <opt:ConstraintEq><exp:TimedVariable timePointIndex="0"><exp:Identifier><exp:QualifiedNamePart name="s"/></exp:Identifier></exp:TimedVariable><exp:Identifier><exp:QualifiedNamePart name="distance"/></exp:Identifier></opt:ConstraintEq>
  <opt:ConstraintEq><exp:TimedVariable timePointIndex="0"><exp:Identifier><exp:QualifiedNamePart name="v"/></exp:Identifier></exp:TimedVariable><exp:IntegerLiteral>0</exp:IntegerLiteral></opt:ConstraintEq>
</opt:PointConstraints>
</opt:Optimization>
<fun:FunctionsList>
</fun:FunctionsList>
</jmodelicaModelDescription>
