<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="QualifiedName" modelIdentifier="QualifiedName" guid="f43f2802d65b6ade9a0fa023cbeeffeb" description="Example 1: an element of an array in a record" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="0" numberOfEventIndicators="0">
<ModelVariables>
  <ScalarVariable name="R.x[1]" valueReference="0" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="R"/><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><isLinear>true</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="R.x[2]" valueReference="1" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="R"/><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><isLinear>true</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="R"/><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:Time/></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="R"/><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:Mul><exp:IntegerLiteral>2</exp:IntegerLiteral><exp:Identifier><exp:QualifiedNamePart name="R"/><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier></exp:Mul></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
</equ:InitialEquations>
<fun:FunctionsList>
</fun:FunctionsList>
</jmodelicaModelDescription>
