<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="P.M" modelIdentifier="P_M" guid="0" description="Every element" author="flatmo" version="1.5" generationTool="flatmo" generationDateAndTime="2020-01-01T00:00:00Z" variableNamingConvention="structured" numberOfContinuousStates="1" numberOfEventIndicators="0">
  <UnitDefinitions><BaseUnit unit="K"><DisplayUnitDefinition displayUnit="degC" gain="1" offset="-273.15"/></BaseUnit></UnitDefinitions>
  <TypeDefinitions>
    <Type name="P.Kelvin" description="Absolute">
      <RealType quantity="Temperature" unit="K" displayUnit="degC" relativeQuantity="false" min="0" max="INF" nominal="300"/>
    </Type>
    <Type name="P.Digit"><IntegerType quantity="Count" min="0" max="9"/></Type>
    <Type name="P.Flag"><BooleanType/></Type>
    <Type name="P.Label"><StringType/></Type>
    <Type name="P.Mode">
      <EnumerationType quantity="Mode" min="1" max="2"><Item name="off" description="At rest"/><Item name="on"/></EnumerationType>
    </Type>
  </TypeDefinitions>
  <DefaultExperiment startTime="0" stopTime="150" tolerance="1e-6"/>
  <VendorAnnotations><Tool name="tool"><Annotation name="k" value="v"/></Tool></VendorAnnotations>
  <ModelVariables>
    <ScalarVariable name="a[1].k" valueReference="0" variability="parameter">
      <Real unit="K" start="2"/>
      <QualifiedName>
        <exp:QualifiedNamePart name="a">
          <exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts>
        </exp:QualifiedNamePart>
        <exp:QualifiedNamePart name="k"/>
      </QualifiedName>
      <VariableCategory>independentParameter</VariableCategory>
    </ScalarVariable>
    <ScalarVariable name="a[2].k" valueReference="1" variability="parameter">
      <Real start="4"/>
      <QualifiedName>
        <exp:QualifiedNamePart name="a">
          <exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts>
        </exp:QualifiedNamePart>
        <exp:QualifiedNamePart name="k"/>
      </QualifiedName>
      <VariableCategory>dependentParameter</VariableCategory>
    </ScalarVariable>
    <ScalarVariable name="x" valueReference="2" description="The &quot;core&quot;" variability="continuous" causality="internal" alias="noAlias">
      <Real declaredType="P.Kelvin" quantity="T" unit="K" displayUnit="degC" relativeQuantity="false" min="1" max="1e3" nominal="300" start="293.15" fixed="false" free="false" initialGuess="300"/>
      <QualifiedName><exp:QualifiedNamePart name="x"/></QualifiedName>
      <isLinear>false</isLinear>
      <isLinearTimedVariables><TimePoint index="0" isLinear="true"/></isLinearTimedVariables>
      <VariableCategory>state</VariableCategory>
    </ScalarVariable>
    <ScalarVariable name="der(x)" valueReference="3">
      <Real/>
      <QualifiedName><exp:QualifiedNamePart name="x"/></QualifiedName>
      <VariableCategory>derivative</VariableCategory>
    </ScalarVariable>
    <ScalarVariable name="u" valueReference="4" causality="input">
      <Real/>
      <QualifiedName><exp:QualifiedNamePart name="u"/></QualifiedName>
    </ScalarVariable>
    <ScalarVariable name="y" valueReference="5" causality="output">
      <Real/>
      <DirectDependency><Name>u</Name></DirectDependency>
      <QualifiedName><exp:QualifiedNamePart name="y"/></QualifiedName>
      <VariableCategory>algebraic</VariableCategory>
    </ScalarVariable>
    <ScalarVariable name="z[1]" valueReference="6">
      <Real/>
      <QualifiedName>
        <exp:QualifiedNamePart name="z">
          <exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts>
        </exp:QualifiedNamePart>
      </QualifiedName>
    </ScalarVariable>
    <ScalarVariable name="z[2]" valueReference="7">
      <Real/>
      <QualifiedName>
        <exp:QualifiedNamePart name="z">
          <exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts>
        </exp:QualifiedNamePart>
      </QualifiedName>
    </ScalarVariable>
    <ScalarVariable name="w" valueReference="2" alias="negatedAlias">
      <Real/>
      <QualifiedName><exp:QualifiedNamePart name="w"/></QualifiedName>
    </ScalarVariable>
    <ScalarVariable name="n" valueReference="8" variability="parameter">
      <Integer declaredType="P.Digit" quantity="Count" min="1" max="5" start="3" fixed="true" free="true" initialGuess="2"/>
      <QualifiedName><exp:QualifiedNamePart name="n"/></QualifiedName>
    </ScalarVariable>
    <ScalarVariable name="b" valueReference="9" variability="discrete">
      <Boolean declaredType="P.Flag" start="1" fixed="false" free="0" initialGuess="true"/>
      <QualifiedName><exp:QualifiedNamePart name="b"/></QualifiedName>
    </ScalarVariable>
    <ScalarVariable name="s" valueReference="10" variability="constant">
      <String declaredType="P.Label" start="C:\tmp" fixed="true"/>
      <QualifiedName><exp:QualifiedNamePart name="s"/></QualifiedName>
      <VariableCategory>independentConstant</VariableCategory>
    </ScalarVariable>
    <ScalarVariable name="mode" valueReference="11" variability="parameter">
      <Enumeration declaredType="P.Mode" quantity="Mode" min="1" max="2" start="2" fixed="true"/>
      <QualifiedName><exp:QualifiedNamePart name="mode"/></QualifiedName>
    </ScalarVariable>
    <ScalarVariable name="startTime" valueReference="12" variability="parameter">
      <Real start="0"/>
      <QualifiedName><exp:QualifiedNamePart name="startTime"/></QualifiedName>
    </ScalarVariable>
  </ModelVariables>
  <equ:BindingEquations>
    <equ:BindingEquation>
      <equ:Parameter>
        <exp:QualifiedNamePart name="a">
          <exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts>
        </exp:QualifiedNamePart>
        <exp:QualifiedNamePart name="k"/>
      </equ:Parameter>
      <equ:BindingExp>
        <exp:Mul>
          <exp:IntegerLiteral>2</exp:IntegerLiteral>
          <exp:Identifier>
            <exp:QualifiedNamePart name="a">
              <exp:ArraySubscripts>
                <exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression>
              </exp:ArraySubscripts>
            </exp:QualifiedNamePart>
            <exp:QualifiedNamePart name="k"/>
          </exp:Identifier>
        </exp:Mul>
      </equ:BindingExp>
    </equ:BindingEquation>
    <equ:BindingEquation>
      <equ:Parameter><exp:QualifiedNamePart name="mode"/></equ:Parameter>
      <equ:BindingExp><exp:IntegerLiteral>2</exp:IntegerLiteral></equ:BindingExp>
    </equ:BindingEquation>
  </equ:BindingEquations>
  <equ:DynamicEquations>
    <equ:Equation>
      <exp:Sub>
        <exp:Der><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:Der>
        <exp:Add>
          <exp:NoEvent>
            <exp:Abs>
              <exp:Sign>
                <exp:Sqrt>
                  <exp:Exp>
                    <exp:Log>
                      <exp:Log10>
                        <exp:Sin>
                          <exp:Cos>
                            <exp:Tan>
                              <exp:Asin>
                                <exp:Acos>
                                  <exp:Atan><exp:Sinh><exp:Cosh><exp:Tanh><exp:Time/></exp:Tanh></exp:Cosh></exp:Sinh></exp:Atan>
                                </exp:Acos>
                              </exp:Asin>
                            </exp:Tan>
                          </exp:Cos>
                        </exp:Sin>
                      </exp:Log10>
                    </exp:Log>
                  </exp:Exp>
                </exp:Sqrt>
              </exp:Sign>
            </exp:Abs>
          </exp:NoEvent>
          <exp:Div>
            <exp:Atan2>
              <exp:Min><exp:Array><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:Array></exp:Min>
              <exp:Max>
                <exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier>
                <exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier>
              </exp:Max>
            </exp:Atan2>
            <exp:Pow>
              <exp:Neg><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:Neg>
              <exp:RealLiteral>2.5</exp:RealLiteral>
            </exp:Pow>
          </exp:Div>
        </exp:Add>
      </exp:Sub>
    </equ:Equation>
    <equ:Equation>
      <exp:Sub>
        <exp:Identifier><exp:QualifiedNamePart name="b"/></exp:Identifier>
        <exp:Or>
          <exp:And>
            <exp:LogLt><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier><exp:Time/></exp:LogLt>
            <exp:Not><exp:LogLeq><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier><exp:Time/></exp:LogLeq></exp:Not>
          </exp:And>
          <exp:And>
            <exp:LogGt><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier><exp:Time/></exp:LogGt>
            <exp:LogGeq><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier><exp:Time/></exp:LogGeq>
          </exp:And>
        </exp:Or>
      </exp:Sub>
    </equ:Equation>
    <equ:FunctionCallEquation>
      <equ:OutputArgument>
        <exp:RecordConstructor>
          <exp:Name><exp:QualifiedNamePart name="P"/><exp:QualifiedNamePart name="R"/></exp:Name>
          <exp:Argument><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier></exp:Argument>
          <exp:Argument>
            <exp:Array>
              <exp:Identifier>
                <exp:QualifiedNamePart name="z">
                  <exp:ArraySubscripts>
                    <exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression>
                  </exp:ArraySubscripts>
                </exp:QualifiedNamePart>
              </exp:Identifier>
              <exp:Identifier>
                <exp:QualifiedNamePart name="z">
                  <exp:ArraySubscripts>
                    <exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression>
                  </exp:ArraySubscripts>
                </exp:QualifiedNamePart>
              </exp:Identifier>
            </exp:Array>
          </exp:Argument>
        </exp:RecordConstructor>
      </equ:OutputArgument>
      <equ:OutputArgument><equ:EmptyOutputArgument/></equ:OutputArgument>
      <exp:FunctionCall>
        <exp:Name><exp:QualifiedNamePart name="P"/><exp:QualifiedNamePart name="f"/></exp:Name>
        <exp:Arguments>
          <exp:Array><exp:Array><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier><exp:Time/></exp:Array></exp:Array>
          <exp:StringLiteral>a</exp:StringLiteral>
        </exp:Arguments>
      </exp:FunctionCall>
    </equ:FunctionCallEquation>
  </equ:DynamicEquations>
  <equ:InitialEquations>
    <equ:Equation>
      <exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier><exp:RealLiteral>300</exp:RealLiteral></exp:Sub>
    </equ:Equation>
  </equ:InitialEquations>
  <opt:Optimization static="false">
    <opt:ObjectiveFunction>
      <exp:TimedVariable timePointIndex="0"><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:TimedVariable>
    </opt:ObjectiveFunction>
    <opt:IntegrandObjectiveFunction><exp:StringLiteral>No integrand objective function</exp:StringLiteral></opt:IntegrandObjectiveFunction>
    <opt:IntervalStartTime><opt:Value>0</opt:Value></opt:IntervalStartTime>
    <opt:IntervalFinalTime>
      <opt:Value>200</opt:Value>
      <opt:Free>true</opt:Free>
      <opt:InitialGuess>180</opt:InitialGuess>
    </opt:IntervalFinalTime>
    <opt:TimePoints>
      <opt:TimePoint index="0" value="150.0"><opt:QualifiedName><opt:QualifiedNamePart name="x"/></opt:QualifiedName></opt:TimePoint>
      <opt:TimePoint index="1" value="200.0">
        <opt:QualifiedName><opt:QualifiedNamePart name="x"/></opt:QualifiedName>
        <opt:QualifiedName>
          <opt:QualifiedNamePart name="m">
            <opt:ArraySubscripts>
              <opt:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></opt:IndexExpression>
              <exp:UndefinedDimension/>
            </opt:ArraySubscripts>
          </opt:QualifiedNamePart>
        </opt:QualifiedName>
      </opt:TimePoint>
    </opt:TimePoints>
    <opt:PathConstraints>
      <opt:ConstraintLeq>
        <exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier>
        <exp:IntegerLiteral>350</exp:IntegerLiteral>
      </opt:ConstraintLeq>
      <opt:ConstraintGeq>
        <exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier>
        <exp:IntegerLiteral>-1</exp:IntegerLiteral>
      </opt:ConstraintGeq>
    </opt:PathConstraints>
    <opt:PointConstraints>
      <opt:ConstraintEq>
        <exp:TimedVariable timePointIndex="1"><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:TimedVariable>
        <exp:RealLiteral>310</exp:RealLiteral>
      </opt:ConstraintEq>
    </opt:PointConstraints>
  </opt:Optimization>
  <fun:FunctionsList>
    <fun:Function>
      <fun:Name><exp:QualifiedNamePart name="P"/><exp:QualifiedNamePart name="f"/></fun:Name>
      <fun:OutputVariable type="Record">
        <fun:Name><exp:QualifiedNamePart name="r"/></fun:Name>
        <fun:Record><exp:QualifiedNamePart name="P"/><exp:QualifiedNamePart name="R"/></fun:Record>
      </fun:OutputVariable>
      <fun:OutputVariable type="Integer"><fun:Name><exp:QualifiedNamePart name="k"/></fun:Name></fun:OutputVariable>
      <fun:InputVariable type="Real">
        <fun:Name><exp:QualifiedNamePart name="m"/></fun:Name>
        <fun:Size><exp:UndefinedDimension/></fun:Size>
        <fun:Size><exp:IntegerLiteral>2</exp:IntegerLiteral></fun:Size>
      </fun:InputVariable>
      <fun:InputVariable type="String"><fun:Name><exp:QualifiedNamePart name="s"/></fun:Name></fun:InputVariable>
      <fun:ProtectedVariable type="Boolean" variability="constant">
        <fun:Name><exp:QualifiedNamePart name="c"/></fun:Name>
        <fun:BindingExpression><exp:BooleanLiteral>true</exp:BooleanLiteral></fun:BindingExpression>
      </fun:ProtectedVariable>
      <fun:Algorithm>
        <fun:For>
          <fun:Index>
            <fun:IterationVariable><exp:QualifiedNamePart name="i"/></fun:IterationVariable>
            <fun:IterationSet>
              <exp:Range>
                <exp:IntegerLiteral>1</exp:IntegerLiteral>
                <exp:IntegerLiteral>2</exp:IntegerLiteral>
                <exp:IntegerLiteral>5</exp:IntegerLiteral>
              </exp:Range>
            </fun:IterationSet>
          </fun:Index>
          <fun:Index><fun:IterationVariable><exp:QualifiedNamePart name="j"/></fun:IterationVariable></fun:Index>
          <fun:Statements>
            <fun:Assign>
              <exp:Identifier>
                <exp:QualifiedNamePart name="r"/>
                <exp:QualifiedNamePart name="v">
                  <exp:ArraySubscripts>
                    <exp:IndexExpression><exp:Identifier><exp:QualifiedNamePart name="j"/></exp:Identifier></exp:IndexExpression>
                  </exp:ArraySubscripts>
                </exp:QualifiedNamePart>
              </exp:Identifier>
              <fun:Expression>
                <exp:Identifier>
                  <exp:QualifiedNamePart name="m">
                    <exp:ArraySubscripts>
                      <exp:IndexExpression><exp:Identifier><exp:QualifiedNamePart name="i"/></exp:Identifier></exp:IndexExpression>
                      <exp:IndexExpression><exp:Identifier><exp:QualifiedNamePart name="j"/></exp:Identifier></exp:IndexExpression>
                    </exp:ArraySubscripts>
                  </exp:QualifiedNamePart>
                </exp:Identifier>
              </fun:Expression>
            </fun:Assign>
          </fun:Statements>
        </fun:For>
        <fun:While>
          <fun:Condition><exp:BooleanLiteral>true</exp:BooleanLiteral></fun:Condition>
          <fun:Statements>
            <fun:If>
              <fun:Condition>
                <exp:LogEq>
                  <exp:Identifier><exp:QualifiedNamePart name="k"/></exp:Identifier>
                  <exp:IntegerLiteral>1</exp:IntegerLiteral>
                </exp:LogEq>
              </fun:Condition>
              <fun:Statements><fun:Break/></fun:Statements>
              <fun:ElseIf>
                <fun:Condition>
                  <exp:LogNeq>
                    <exp:Identifier><exp:QualifiedNamePart name="k"/></exp:Identifier>
                    <exp:IntegerLiteral>2</exp:IntegerLiteral>
                  </exp:LogNeq>
                </fun:Condition>
                <fun:Statements><fun:Return/></fun:Statements>
              </fun:ElseIf>
              <fun:Else>
                <fun:Assign>
                  <exp:Identifier><exp:QualifiedNamePart name="k"/></exp:Identifier>
                  <fun:Expression><exp:IntegerLiteral>1</exp:IntegerLiteral></fun:Expression>
                </fun:Assign>
              </fun:Else>
            </fun:If>
          </fun:Statements>
        </fun:While>
        <fun:FunctionCallStatement>
          <fun:OutputArgument><fun:EmptyOutputArgument/></fun:OutputArgument>
          <fun:OutputArgument><exp:Identifier><exp:QualifiedNamePart name="k"/></exp:Identifier></fun:OutputArgument>
          <exp:FunctionCall>
            <exp:Name><exp:QualifiedNamePart name="P"/><exp:QualifiedNamePart name="f"/></exp:Name>
            <exp:Arguments>
              <exp:Identifier>
                <exp:QualifiedNamePart name="m">
                  <exp:ArraySubscripts><exp:UndefinedDimension/><exp:UndefinedDimension/></exp:ArraySubscripts>
                </exp:QualifiedNamePart>
              </exp:Identifier>
              <exp:Identifier><exp:QualifiedNamePart name="s"/></exp:Identifier>
            </exp:Arguments>
          </exp:FunctionCall>
        </fun:FunctionCallStatement>
        <fun:Assertion level="warning">
          <fun:Condition><exp:Identifier><exp:QualifiedNamePart name="c"/></exp:Identifier></fun:Condition>
          <fun:Message>c fails</fun:Message>
        </fun:Assertion>
      </fun:Algorithm>
    </fun:Function>
    <fun:Function>
      <fun:Name><exp:QualifiedNamePart name="P"/><exp:QualifiedNamePart name="g"/></fun:Name>
      <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="y"/></fun:Name></fun:OutputVariable>
      <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="x"/></fun:Name></fun:InputVariable>
      <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="p"/></fun:Name></fun:InputVariable>
      <fun:Algorithm>
        <fun:Assign>
          <exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier>
          <fun:Expression><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></fun:Expression>
        </fun:Assign>
      </fun:Algorithm>
      <fun:InverseFunction>
        <fun:Name><exp:QualifiedNamePart name="P"/><exp:QualifiedNamePart name="gInverse"/></fun:Name>
        <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="x"/></fun:Name></fun:OutputVariable>
        <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="y"/></fun:Name></fun:InputVariable>
        <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="p"/></fun:Name></fun:InputVariable>
        <fun:ProtectedVariable type="Real"><fun:Name><exp:QualifiedNamePart name="t"/></fun:Name></fun:ProtectedVariable>
        <fun:Algorithm>
          <fun:Assign>
            <exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier>
            <fun:Expression><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier></fun:Expression>
          </fun:Assign>
        </fun:Algorithm>
      </fun:InverseFunction>
      <fun:DerivativeFunction order="1">
        <fun:Name><exp:QualifiedNamePart name="P"/><exp:QualifiedNamePart name="gDer"/></fun:Name>
        <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="dy"/></fun:Name></fun:OutputVariable>
        <fun:InputVariable type="Real" derived="true"><fun:Name><exp:QualifiedNamePart name="x"/></fun:Name></fun:InputVariable>
        <fun:InputVariable type="Real" zeroDerivative="true"><fun:Name><exp:QualifiedNamePart name="p"/></fun:Name></fun:InputVariable>
        <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="dx"/></fun:Name></fun:InputVariable>
        <fun:ProtectedVariable type="Real"><fun:Name><exp:QualifiedNamePart name="t"/></fun:Name></fun:ProtectedVariable>
        <fun:Algorithm>
          <fun:Assign>
            <exp:Identifier><exp:QualifiedNamePart name="dy"/></exp:Identifier>
            <fun:Expression><exp:Identifier><exp:QualifiedNamePart name="dx"/></exp:Identifier></fun:Expression>
          </fun:Assign>
        </fun:Algorithm>
      </fun:DerivativeFunction>
    </fun:Function>
  </fun:FunctionsList>
  <fun:RecordsList>
    <fun:Record>
      <fun:Name><exp:QualifiedNamePart name="P"/><exp:QualifiedNamePart name="R"/></fun:Name>
      <fun:Field type="Real"><fun:Name><exp:QualifiedNamePart name="a"/></fun:Name></fun:Field>
      <fun:Field type="Real">
        <fun:Name><exp:QualifiedNamePart name="v"/></fun:Name>
        <fun:Size><exp:IntegerLiteral>2</exp:IntegerLiteral></fun:Size>
      </fun:Field>
    </fun:Record>
  </fun:RecordsList>
</jmodelicaModelDescription>
