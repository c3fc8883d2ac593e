<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="Problem" modelIdentifier="Problem" guid="54caf0188b396401bfe3ecc870508761" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="2" numberOfEventIndicators="0">
<ModelVariables>
  <ScalarVariable name="gain" valueReference="0" variability="parameter" causality="internal" alias="noAlias"><Real min="0.0" free="true" initialGuess="1.5"/><QualifiedName><exp:QualifiedNamePart name="gain"/></QualifiedName><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="x" valueReference="1" variability="continuous" causality="internal" alias="noAlias"><Real start="1.0" fixed="true"/><QualifiedName><exp:QualifiedNamePart name="x"/></QualifiedName><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="v" valueReference="2" variability="continuous" causality="internal" alias="noAlias"><Real start="0.5"/><QualifiedName><exp:QualifiedNamePart name="v"/></QualifiedName><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="u" valueReference="3" variability="continuous" causality="input" alias="noAlias"><Real min="-1.0" max="1.0" initialGuess="0.25"/><QualifiedName><exp:QualifiedNamePart name="u"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="startTime" valueReference="4" variability="parameter" causality="internal" alias="noAlias"><Real start="0.0"/><QualifiedName><exp:QualifiedNamePart name="startTime"/></QualifiedName><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="finalTime" valueReference="5" variability="parameter" causality="internal" alias="noAlias"><Real min="0.5" free="true" initialGuess="2.0"/><QualifiedName><exp:QualifiedNamePart name="finalTime"/></QualifiedName><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(x)" valueReference="6" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x"/></QualifiedName><VariableCategory>derivative</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(v)" valueReference="7" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="v"/></QualifiedName><VariableCategory>derivative</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="startTime"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>0.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:Der><exp:Identifier><exp:QualifiedNamePart name="v"/></exp:Identifier></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="v"/></exp:Identifier></exp:Der><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="gain"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier></exp:Mul></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier><exp:RealLiteral>1.0</exp:RealLiteral></exp:Sub></equ:Equation>
</equ:InitialEquations>
<opt:Optimization static="false">
<opt:ObjectiveFunction><exp:Add><exp:Identifier><exp:QualifiedNamePart name="finalTime"/></exp:Identifier><exp:Pow><exp:TimedVariable timePointIndex="0"><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:TimedVariable><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Pow></exp:Add></opt:ObjectiveFunction>
<opt:IntegrandObjectiveFunction><exp:Pow><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Pow></opt:IntegrandObjectiveFunction>
<opt:IntervalStartTime><opt:Value>0.0</opt:Value><opt:Free>false</opt:Free></opt:IntervalStartTime>
<opt:IntervalFinalTime><opt:Value>2.0</opt:Value><opt:Free>true</opt:Free><opt:InitialGuess>2.0</opt:InitialGuess></opt:IntervalFinalTime>
<opt:TimePoints>
  <opt:TimePoint index="0" value="2.0"><opt:QualifiedName><opt:QualifiedNamePart name="x"/></opt:QualifiedName><opt:QualifiedName><opt:QualifiedNamePart name="v"/></opt:QualifiedName></opt:TimePoint>
  <opt:TimePoint index="1" value="0.25"><opt:QualifiedName><opt:QualifiedNamePart name="x"/></opt:QualifiedName></opt:TimePoint>
</opt:TimePoints>
<opt:PathConstraints>
  <opt:ConstraintLeq><exp:Identifier><exp:QualifiedNamePart name="v"/></exp:Identifier><exp:IntegerLiteral>2</exp:IntegerLiteral></opt:ConstraintLeq>
</opt:PathConstraints>
<opt:PointConstraints>
  <opt:ConstraintGeq><exp:TimedVariable timePointIndex="1"><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:TimedVariable><exp:RealLiteral>0.5</exp:RealLiteral></opt:ConstraintGeq>
  <opt:ConstraintEq><exp:TimedVariable timePointIndex="0"><exp:Identifier><exp:QualifiedNamePart name="v"/></exp:Identifier></exp:TimedVariable><exp:IntegerLiteral>0</exp:IntegerLiteral></opt:ConstraintEq>
</opt:PointConstraints>
</opt:Optimization>
<fun:FunctionsList>
</fun:FunctionsList>
</jmodelicaModelDescription>
