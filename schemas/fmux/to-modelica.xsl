<?xml version="1.0" encoding="UTF-8"?>
<!--
  From FMUX to flat Modelica text, in plain XSLT 1.0:

      xsltproc to-modelica.xsl modelDescription.xml

  Each template writes one construct, so this file is also a starting point for other targets. Left out are the facts
  that Modelica has no words for, or that follow from the equations: unit conversions, vendor annotations, value
  references, linearity and direct dependencies. An enumeration becomes Integer, as it is in FMUX's expressions.
-->
<xsl:stylesheet version="1.0"
                xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd"
                xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd"
                xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd"
                xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd">
  <xsl:output method="text" encoding="UTF-8"/>

  <xsl:key name="type" match="TypeDefinitions/Type" use="@name"/>
  <xsl:key name="instant" match="opt:TimePoint" use="number(@index)"/>
  <xsl:key name="original" match="ScalarVariable[not(@alias) or @alias = 'noAlias']"
           use="concat(name(*[1]), number(@valueReference))"/>
  <!-- A key cannot spell out a whole name, so this one only narrows the search: by some parts and all subscripts. -->
  <xsl:key name="binding" match="equ:Parameter"
           use="concat(*[1]/@name, *[2]/@name, *[3]/@name, *[last()]/@name, translate(normalize-space(), ' ', ''))"/>
  <xsl:key name="initial" match="equ:InitialEquations/*/exp:Sub/*[1][self::exp:Identifier]"
           use="concat(*[1]/@name, *[2]/@name, *[3]/@name, *[last()]/@name, translate(normalize-space(), ' ', ''))"/>

  <!-- ==== The document ==== -->

  <xsl:template match="/*">
    <xsl:text>//! flat&#10;</xsl:text>
    <xsl:apply-templates select="TypeDefinitions/Type[not(EnumerationType)]"/>
    <xsl:apply-templates select=".//fun:RecordsList/fun:Record"/>
    <xsl:apply-templates select=".//fun:Function" mode="definition"/>
    <xsl:apply-templates select=".//fun:InverseFunction | .//fun:DerivativeFunction" mode="embedded"/>

    <xsl:choose>
      <xsl:when test="opt:Optimization">optimization </xsl:when>
      <xsl:otherwise>model </xsl:otherwise>
    </xsl:choose>
    <xsl:value-of select="@modelName"/>
    <xsl:call-template name="modifiers">
      <xsl:with-param name="items" select="
          opt:Optimization/opt:ObjectiveFunction[not(exp:StringLiteral)]
          | opt:Optimization/opt:IntegrandObjectiveFunction[not(exp:StringLiteral)]
          | opt:Optimization/@static[normalize-space() = 'true' or . = 1]"/>
    </xsl:call-template>
    <xsl:apply-templates select="@description"/>
    <xsl:text>&#10;</xsl:text>

    <xsl:variable name="variables" select="ModelVariables/*[not(VariableCategory = 'derivative')]"/>
    <xsl:apply-templates select="$variables"/>
    <xsl:apply-templates select="opt:Optimization/opt:IntervalStartTime[not($variables/@name = 'startTime')]"/>
    <xsl:apply-templates select="opt:Optimization/opt:IntervalFinalTime[not($variables/@name = 'finalTime')]"/>

    <xsl:if test="equ:InitialEquations/*">initial equation&#10;</xsl:if>
    <xsl:apply-templates select="equ:InitialEquations/*"/>

    <xsl:variable name="aliases" select="$variables[@alias != 'noAlias']
        [not(@variability = 'parameter' or @variability = 'constant')]
        [key('original', concat(name(*[1]), number(@valueReference)))]"/>
    <xsl:if test="equ:DynamicEquations/* or $aliases">equation&#10;</xsl:if>
    <xsl:apply-templates select="equ:DynamicEquations/*"/>
    <xsl:for-each select="$aliases">
      <xsl:text>  </xsl:text>
      <xsl:apply-templates select="." mode="name"/>
      <xsl:text> = </xsl:text>
      <xsl:apply-templates select="." mode="original"/>
      <xsl:text>;&#10;</xsl:text>
    </xsl:for-each>

    <xsl:variable name="constraints" select="opt:Optimization/opt:PathConstraints/* | opt:Optimization/opt:PointConstraints/*"/>
    <xsl:if test="$constraints">constraint&#10;</xsl:if>
    <xsl:apply-templates select="$constraints"/>

    <xsl:if test="DefaultExperiment/@*">
      <xsl:text>  annotation(experiment</xsl:text>
      <xsl:call-template name="modifiers">
        <xsl:with-param name="items" select="DefaultExperiment/@*"/>
      </xsl:call-template>
      <xsl:text>);&#10;</xsl:text>
    </xsl:if>
    <xsl:value-of select="concat('end ', @modelName, ';&#10;')"/>
  </xsl:template>

  <!-- ==== Types and variables ==== -->

  <xsl:template match="Type">
    <xsl:value-of select="concat('type ', @name, ' = ')"/>
    <xsl:value-of select="substring-before(name(*), 'Type')"/>
    <xsl:call-template name="modifiers">
      <xsl:with-param name="items" select="(RealType | IntegerType)/@*[name() != 'relativeQuantity']"/>
    </xsl:call-template>
    <xsl:apply-templates select="@description"/>
    <xsl:text>;&#10;&#10;</xsl:text>
  </xsl:template>

  <xsl:template match="ScalarVariable">
    <xsl:variable name="type" select="*[1]"/>
    <xsl:variable name="parameter" select="@variability = 'parameter' or @variability = 'constant'"/>
    <xsl:variable name="unknown" select="$type/@fixed[normalize-space() = 'false' or . = 0]
                                         or $type/@free[normalize-space() = 'true' or . = 1]"/>
    <!-- The start attribute of a known parameter is its value. -->
    <xsl:variable name="valued" select="$parameter and not($unknown)"/>
    <xsl:variable name="bound">
      <xsl:apply-templates select="." mode="binding"/>
    </xsl:variable>
    <!-- The initial equations already hold what fixed = true stands for. An alias only repeats its original's. -->
    <xsl:variable name="initialized">
      <xsl:if test="not($parameter or $unknown) and $type/@fixed">
        <xsl:if test="@alias != 'noAlias'">yes</xsl:if>
        <xsl:apply-templates select="." mode="initial"/>
      </xsl:if>
    </xsl:variable>

    <xsl:text>  </xsl:text>
    <xsl:if test="$parameter or (@variability = 'discrete' and Real)">
      <xsl:value-of select="concat(@variability, ' ')"/>
    </xsl:if>
    <xsl:if test="@causality = 'input' or @causality = 'output'">
      <xsl:value-of select="concat(@causality, ' ')"/>
    </xsl:if>
    <xsl:choose>
      <xsl:when test="Enumeration">Integer</xsl:when>
      <xsl:when test="key('type', $type/@declaredType)">
        <xsl:value-of select="$type/@declaredType"/>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="name($type)"/></xsl:otherwise>
    </xsl:choose>
    <xsl:text> </xsl:text>
    <xsl:apply-templates select="." mode="name"/>
    <xsl:call-template name="modifiers">
      <xsl:with-param name="items" select="$type/@*[name() != 'declaredType' and name() != 'relativeQuantity']
          [not(name() = 'start' and $valued)][not(name() = 'fixed' and string($initialized))]
          [/*/opt:Optimization or not(name() = 'free' or name() = 'initialGuess')]"/>
    </xsl:call-template>
    <xsl:choose>
      <xsl:when test="string($bound)"><xsl:value-of select="$bound"/></xsl:when>
      <xsl:when test="$parameter and @alias != 'noAlias' and key('original', concat(name($type), number(@valueReference)))">
        <xsl:text> = </xsl:text>
        <xsl:apply-templates select="." mode="original"/>
      </xsl:when>
      <xsl:when test="$valued and $type/@start">
        <xsl:text> = </xsl:text>
        <xsl:apply-templates select="$type/@start" mode="value"/>
      </xsl:when>
    </xsl:choose>
    <xsl:apply-templates select="@description"/>
    <xsl:text>;&#10;</xsl:text>
  </xsl:template>

  <xsl:template match="ScalarVariable" mode="name">
    <xsl:if test="not(QualifiedName/*)"><xsl:value-of select="@name"/></xsl:if>
    <xsl:apply-templates select="QualifiedName/*"/>
  </xsl:template>

  <xsl:template match="ScalarVariable" mode="binding">
    <xsl:variable name="name"><xsl:apply-templates select="." mode="name"/></xsl:variable>
    <xsl:variable name="parts" select="QualifiedName/*"/>
    <xsl:for-each select="self::*[not($parts)]/../../equ:BindingEquations/*/equ:Parameter | key('binding', concat(
        $parts[1]/@name, $parts[2]/@name, $parts[3]/@name, $parts[last()]/@name,
        translate(normalize-space(QualifiedName), ' ', '')))">
      <xsl:variable name="candidate"><xsl:apply-templates select="*"/></xsl:variable>
      <xsl:if test="$candidate = $name">
        <xsl:text> = </xsl:text>
        <xsl:apply-templates select="../equ:BindingExp/*"/>
      </xsl:if>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="ScalarVariable" mode="initial">
    <xsl:variable name="name"><xsl:apply-templates select="." mode="name"/></xsl:variable>
    <xsl:variable name="parts" select="QualifiedName/*"/>
    <xsl:for-each select="self::*[not($parts)]/../../equ:InitialEquations/*/exp:Sub/*[1] | key('initial', concat(
        $parts[1]/@name, $parts[2]/@name, $parts[3]/@name, $parts[last()]/@name,
        translate(normalize-space(QualifiedName), ' ', '')))">
      <xsl:variable name="candidate"><xsl:apply-templates select="."/></xsl:variable>
      <xsl:if test="$candidate = $name">yes</xsl:if>
    </xsl:for-each>
  </xsl:template>

  <!-- An alias has no equation in the document: it shares the value reference of its original. -->
  <xsl:template match="ScalarVariable" mode="original">
    <xsl:if test="@alias = 'negatedAlias' and Boolean">not </xsl:if>
    <xsl:if test="@alias = 'negatedAlias' and not(Boolean)">-</xsl:if>
    <xsl:apply-templates select="key('original', concat(name(*[1]), number(@valueReference)))[1]" mode="name"/>
  </xsl:template>

  <xsl:template match="@description">
    <xsl:text> </xsl:text>
    <xsl:call-template name="string"/>
  </xsl:template>

  <!-- ==== Modifiers: mode "key" writes the name, and mode "value" what follows the equals sign ==== -->

  <xsl:template name="modifiers">
    <xsl:param name="items"/>
    <xsl:for-each select="$items">
      <xsl:if test="position() = 1">(</xsl:if>
      <xsl:if test="position() > 1">, </xsl:if>
      <xsl:apply-templates select="." mode="key"/>
      <xsl:text> = </xsl:text>
      <xsl:apply-templates select="." mode="value"/>
      <xsl:if test="position() = last()">)</xsl:if>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="@*" mode="key"><xsl:value-of select="name()"/></xsl:template>
  <xsl:template match="@startTime" mode="key">StartTime</xsl:template>
  <xsl:template match="@stopTime" mode="key">StopTime</xsl:template>
  <xsl:template match="@tolerance" mode="key">Tolerance</xsl:template>
  <xsl:template match="opt:ObjectiveFunction" mode="key">objective</xsl:template>
  <xsl:template match="opt:IntegrandObjectiveFunction" mode="key">objectiveIntegrand</xsl:template>
  <xsl:template match="opt:Free" mode="key">free</xsl:template>
  <xsl:template match="opt:InitialGuess" mode="key">initialGuess</xsl:template>
  <xsl:template match="fun:InputVariable" mode="key">
    <xsl:choose>
      <xsl:when test="normalize-space(@zeroDerivative) = 'true' or @zeroDerivative = 1">zeroDerivative</xsl:when>
      <xsl:otherwise>noDerivative</xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="*" mode="value"><xsl:apply-templates select="*"/></xsl:template>
  <xsl:template match="fun:InputVariable" mode="value"><xsl:apply-templates select="fun:Name/*"/></xsl:template>
  <xsl:template match="@* | opt:Value | opt:InitialGuess" mode="value"><xsl:call-template name="real"/></xsl:template>
  <xsl:template match="Integer/@* | IntegerType/@* | Enumeration/@* | @order" mode="value">
    <xsl:call-template name="integer"/>
  </xsl:template>
  <xsl:template match="Boolean/@* | @fixed | @free | @static | opt:Free" mode="value" priority="1">
    <xsl:call-template name="boolean"/>
  </xsl:template>
  <xsl:template match="String/@start | @quantity | @unit | @displayUnit" mode="value" priority="1">
    <xsl:call-template name="string"/>
  </xsl:template>

  <!-- ==== Equations and the optimization problem ==== -->

  <xsl:template match="equ:Equation | opt:ConstraintEq | opt:ConstraintLeq | opt:ConstraintGeq">
    <xsl:variable name="sides" select="self::equ:Equation/exp:Sub/* | self::opt:*/*"/>
    <xsl:text>  </xsl:text>
    <xsl:apply-templates select="$sides[1]" mode="operand"><xsl:with-param name="least" select="5"/></xsl:apply-templates>
    <xsl:choose>
      <xsl:when test="self::opt:ConstraintLeq"> &lt;= </xsl:when>
      <xsl:when test="self::opt:ConstraintGeq"> >= </xsl:when>
      <xsl:otherwise> = </xsl:otherwise>
    </xsl:choose>
    <xsl:apply-templates select="$sides[2]" mode="operand"><xsl:with-param name="least" select="5"/></xsl:apply-templates>
    <xsl:text>;&#10;</xsl:text>
  </xsl:template>

  <xsl:template match="equ:FunctionCallEquation | fun:FunctionCallStatement">
    <xsl:variable name="outputs" select="*[local-name() = 'OutputArgument']/*"/>
    <xsl:call-template name="indent"/>
    <xsl:choose>
      <xsl:when test="count($outputs) = 1 and $outputs/self::exp:Identifier">
        <xsl:apply-templates select="$outputs"/>
      </xsl:when>
      <xsl:when test="$outputs">
        <xsl:call-template name="arguments"><xsl:with-param name="items" select="$outputs"/></xsl:call-template>
      </xsl:when>
    </xsl:choose>
    <xsl:if test="self::equ:*"> = </xsl:if>
    <xsl:if test="self::fun:* and $outputs"> := </xsl:if>
    <xsl:apply-templates select="exp:FunctionCall"/>
    <xsl:text>;&#10;</xsl:text>
  </xsl:template>

  <xsl:template match="equ:EmptyOutputArgument | fun:EmptyOutputArgument"/>

  <!-- For a document that does not list the ends of the interval among its variables -->
  <xsl:template match="opt:IntervalStartTime | opt:IntervalFinalTime">
    <xsl:variable name="free" select="normalize-space(opt:Free) = 'true' or opt:Free = 1"/>
    <xsl:value-of select="concat('  parameter Real ', translate(substring-after(local-name(), 'Interval'), 'SF', 'sf'))"/>
    <xsl:call-template name="modifiers">
      <xsl:with-param name="items" select="(opt:Free | opt:InitialGuess)[$free]"/>
    </xsl:call-template>
    <xsl:if test="opt:Value and not($free)">
      <xsl:text> = </xsl:text>
      <xsl:apply-templates select="opt:Value" mode="value"/>
    </xsl:if>
    <xsl:text>;&#10;</xsl:text>
  </xsl:template>

  <xsl:template match="exp:TimedVariable">
    <xsl:variable name="time" select="key('instant', number(@timePointIndex))/@value"/>
    <!-- An instant at a free end of the interval moves with that end. -->
    <xsl:variable name="end" select="/*/opt:Optimization/*[opt:Free[normalize-space() = 'true' or . = 1]]
                                     [opt:Value = $time or number(opt:Value) = number($time)]"/>
    <xsl:apply-templates select="exp:Identifier"/>
    <xsl:text>(</xsl:text>
    <xsl:choose>
      <xsl:when test="$end/self::opt:IntervalFinalTime">finalTime</xsl:when>
      <xsl:when test="$end">startTime</xsl:when>
      <xsl:when test="$time"><xsl:apply-templates select="$time" mode="value"/></xsl:when>
      <xsl:otherwise>
        <xsl:message terminate="yes">No time point has the index '<xsl:value-of select="@timePointIndex"/>'.</xsl:message>
      </xsl:otherwise>
    </xsl:choose>
    <xsl:text>)</xsl:text>
  </xsl:template>

  <!-- ==== Records and functions ==== -->

  <xsl:template match="fun:RecordsList/fun:Record">
    <xsl:variable name="name"><xsl:apply-templates select="fun:Name/*"/></xsl:variable>
    <xsl:value-of select="concat('record ', $name, '&#10;')"/>
    <xsl:apply-templates select="fun:Field"/>
    <xsl:value-of select="concat('end ', $name, ';&#10;&#10;')"/>
  </xsl:template>

  <xsl:template match="*" mode="definition">
    <xsl:variable name="name"><xsl:apply-templates select="fun:Name/*"/></xsl:variable>
    <xsl:value-of select="concat('function ', $name, '&#10;')"/>
    <!-- A variable without a name is nil. -->
    <xsl:apply-templates select="fun:InputVariable[fun:Name]"/>
    <xsl:apply-templates select="fun:OutputVariable[fun:Name]"/>
    <xsl:if test="fun:ProtectedVariable[fun:Name]">protected&#10;</xsl:if>
    <xsl:apply-templates select="fun:ProtectedVariable[fun:Name]"/>
    <xsl:variable name="external" select="fun:Algorithm/fun:FunctionCallStatement
        [exp:FunctionCall/exp:Name[*[1]/@name = 'flatmo' and *[2]/@name = 'external']]"/>
    <xsl:variable name="statements" select="fun:Algorithm/*[not($external) or position() != last()]"/>
    <xsl:if test="$statements">algorithm&#10;</xsl:if>
    <xsl:apply-templates select="$statements"/>
    <xsl:apply-templates select="$external" mode="external"/>
    <xsl:variable name="notes" select="fun:InverseFunction[fun:OutputVariable/fun:Name] | fun:DerivativeFunction"/>
    <xsl:if test="$notes">
      <xsl:text>  annotation</xsl:text>
      <xsl:call-template name="arguments"><xsl:with-param name="items" select="$notes"/></xsl:call-template>
      <xsl:text>;&#10;</xsl:text>
    </xsl:if>
    <xsl:value-of select="concat('end ', $name, ';&#10;&#10;')"/>
  </xsl:template>

  <!-- flatmo writes an external clause as a call of flatmo.external.<language>.<name>. -->
  <xsl:template match="*" mode="external">
    <xsl:variable name="parts" select="exp:FunctionCall/exp:Name/*"/>
    <xsl:text>external "</xsl:text>
    <xsl:value-of select='translate($parts[3]/@name, "&apos;", "")'/>
    <xsl:text>" </xsl:text>
    <xsl:apply-templates select="fun:OutputArgument/*"/>
    <xsl:if test="fun:OutputArgument"> = </xsl:if>
    <xsl:value-of select="$parts[4]/@name"/>
    <xsl:call-template name="arguments">
      <xsl:with-param name="items" select="exp:FunctionCall/exp:Arguments/*"/>
    </xsl:call-template>
    <xsl:text>;&#10;</xsl:text>
  </xsl:template>

  <!-- An inverse or a derivative is defined from where it is embedded, unless it has been defined already. -->
  <xsl:template match="*" mode="embedded">
    <xsl:variable name="name"><xsl:apply-templates select="fun:Name/*"/></xsl:variable>
    <xsl:variable name="self" select="."/>
    <xsl:variable name="others" select="../../fun:Function | (preceding-sibling::* | ../preceding-sibling::*/*)
                                        [self::fun:InverseFunction or self::fun:DerivativeFunction]"/>
    <xsl:variable name="defined">
      <xsl:for-each select="$others[fun:Name/*[last()]/@name = $self/fun:Name/*[last()]/@name]">
        <xsl:variable name="other"><xsl:apply-templates select="fun:Name/*"/></xsl:variable>
        <xsl:if test="$other = $name">yes</xsl:if>
      </xsl:for-each>
    </xsl:variable>
    <xsl:if test="not(string($defined))"><xsl:apply-templates select="." mode="definition"/></xsl:if>
  </xsl:template>

  <xsl:template match="fun:InverseFunction">
    <xsl:text>inverse(</xsl:text>
    <xsl:apply-templates select="fun:OutputVariable/fun:Name"/>
    <xsl:text> = </xsl:text>
    <xsl:apply-templates select="fun:Name"/>
    <xsl:call-template name="arguments">
      <xsl:with-param name="items" select="fun:InputVariable/fun:Name"/>
    </xsl:call-template>
    <xsl:text>)</xsl:text>
  </xsl:template>

  <xsl:template match="fun:DerivativeFunction">
    <xsl:variable name="derived" select="fun:InputVariable[normalize-space(@derived) = 'true' or @derived = 1]"/>
    <xsl:variable name="underived" select="fun:InputVariable[$derived][@type = 'Real']
        [fun:Name/*/@name = current()/../fun:InputVariable/fun:Name/*/@name][count(. | $derived) > count($derived)]"/>
    <xsl:text>derivative</xsl:text>
    <xsl:call-template name="modifiers">
      <xsl:with-param name="items" select="@order[. > 1] | $underived
          | fun:InputVariable[fun:Name][normalize-space(@zeroDerivative) = 'true' or @zeroDerivative = 1]"/>
    </xsl:call-template>
    <xsl:text> = </xsl:text>
    <xsl:apply-templates select="fun:Name"/>
  </xsl:template>

  <xsl:template match="fun:Field | fun:InputVariable | fun:OutputVariable | fun:ProtectedVariable">
    <xsl:text>  </xsl:text>
    <xsl:if test="@variability != 'continuous'"><xsl:value-of select="concat(@variability, ' ')"/></xsl:if>
    <xsl:if test="self::fun:InputVariable">input </xsl:if>
    <xsl:if test="self::fun:OutputVariable">output </xsl:if>
    <xsl:choose>
      <xsl:when test="@type = 'Record'"><xsl:apply-templates select="fun:Record/*"/></xsl:when>
      <xsl:otherwise><xsl:value-of select="@type"/></xsl:otherwise>
    </xsl:choose>
    <xsl:if test="fun:Size">
      <xsl:text>[</xsl:text>
      <xsl:call-template name="list"><xsl:with-param name="items" select="fun:Size/*"/></xsl:call-template>
      <xsl:text>]</xsl:text>
    </xsl:if>
    <xsl:text> </xsl:text>
    <xsl:apply-templates select="fun:Name"/>
    <xsl:if test="fun:BindingExpression"> = </xsl:if>
    <xsl:apply-templates select="fun:BindingExpression/*"/>
    <xsl:text>;&#10;</xsl:text>
  </xsl:template>

  <!-- ==== Statements ==== -->

  <xsl:template name="indent">
    <xsl:text>  </xsl:text>
    <xsl:for-each select="ancestor::fun:Statements | ancestor::fun:Else"><xsl:text>  </xsl:text></xsl:for-each>
  </xsl:template>

  <xsl:template match="fun:Assign">
    <xsl:call-template name="indent"/>
    <xsl:apply-templates select="exp:Identifier"/>
    <xsl:text> := </xsl:text>
    <xsl:apply-templates select="fun:Expression"/>
    <xsl:text>;&#10;</xsl:text>
  </xsl:template>

  <xsl:template match="fun:Break"><xsl:call-template name="indent"/>break;&#10;</xsl:template>
  <xsl:template match="fun:Return"><xsl:call-template name="indent"/>return;&#10;</xsl:template>

  <xsl:template match="fun:If">
    <xsl:for-each select=". | fun:ElseIf">
      <xsl:call-template name="indent"/>
      <xsl:if test="position() > 1">else</xsl:if>
      <xsl:text>if </xsl:text>
      <xsl:apply-templates select="fun:Condition"/>
      <xsl:text> then&#10;</xsl:text>
      <xsl:apply-templates select="fun:Statements"/>
    </xsl:for-each>
    <xsl:if test="fun:Else"><xsl:call-template name="indent"/>else&#10;</xsl:if>
    <xsl:apply-templates select="fun:Else"/>
    <xsl:call-template name="indent"/>
    <xsl:text>end if;&#10;</xsl:text>
  </xsl:template>

  <xsl:template match="fun:While">
    <xsl:call-template name="indent"/>
    <xsl:text>while </xsl:text>
    <xsl:apply-templates select="fun:Condition"/>
    <xsl:text> loop&#10;</xsl:text>
    <xsl:apply-templates select="fun:Statements"/>
    <xsl:call-template name="indent"/>
    <xsl:text>end while;&#10;</xsl:text>
  </xsl:template>

  <xsl:template match="fun:For">
    <xsl:call-template name="indent"/>
    <xsl:text>for </xsl:text>
    <xsl:call-template name="list"><xsl:with-param name="items" select="fun:Index"/></xsl:call-template>
    <xsl:text> loop&#10;</xsl:text>
    <xsl:apply-templates select="fun:Statements"/>
    <xsl:call-template name="indent"/>
    <xsl:text>end for;&#10;</xsl:text>
  </xsl:template>

  <xsl:template match="fun:IterationSet"> in <xsl:apply-templates select="*"/></xsl:template>

  <xsl:template match="fun:Assertion">
    <xsl:call-template name="indent"/>
    <xsl:text>assert(</xsl:text>
    <xsl:apply-templates select="fun:Condition"/>
    <xsl:text>, </xsl:text>
    <xsl:call-template name="string"><xsl:with-param name="text" select="string(fun:Message)"/></xsl:call-template>
    <xsl:if test="@level = 'warning'">, AssertionLevel.warning</xsl:if>
    <xsl:text>);&#10;</xsl:text>
  </xsl:template>

  <!-- The schema lets definitions stand among statements. They have been written at the top level. -->
  <xsl:template match="fun:Function | fun:FunctionsList | fun:RecordsList"/>

  <!-- Any other element only wraps its children. -->
  <xsl:template match="*"><xsl:apply-templates select="*"/></xsl:template>

  <!-- ==== Operators ==== -->

  <!-- How tightly an expression binds. In Modelica a sign binds like addition, so a * -b is not allowed. -->
  <xsl:template match="exp:Range" mode="rank">0</xsl:template>
  <xsl:template match="exp:Or" mode="rank">1</xsl:template>
  <xsl:template match="exp:And" mode="rank">2</xsl:template>
  <xsl:template match="exp:Not" mode="rank">3</xsl:template>
  <xsl:template match="exp:LogLt | exp:LogLeq | exp:LogGt | exp:LogGeq | exp:LogEq | exp:LogNeq" mode="rank">4</xsl:template>
  <xsl:template match="exp:Add | exp:Sub | exp:Neg" mode="rank">5</xsl:template>
  <xsl:template match="exp:Mul | exp:Div" mode="rank">6</xsl:template>
  <xsl:template match="exp:Pow" mode="rank">7</xsl:template>
  <xsl:template match="*" mode="rank">8</xsl:template>
  <xsl:template match="exp:RealLiteral | exp:IntegerLiteral" mode="rank">
    <xsl:value-of select="8 - 3 * starts-with(normalize-space(), '-')"/>
  </xsl:template>

  <xsl:template match="exp:Range" mode="symbol">:</xsl:template>
  <xsl:template match="exp:Or" mode="symbol"> or </xsl:template>
  <xsl:template match="exp:And" mode="symbol"> and </xsl:template>
  <xsl:template match="exp:Not" mode="symbol">not </xsl:template>
  <xsl:template match="exp:LogLt" mode="symbol"> &lt; </xsl:template>
  <xsl:template match="exp:LogLeq" mode="symbol"> &lt;= </xsl:template>
  <xsl:template match="exp:LogGt" mode="symbol"> > </xsl:template>
  <xsl:template match="exp:LogGeq" mode="symbol"> >= </xsl:template>
  <xsl:template match="exp:LogEq" mode="symbol"> == </xsl:template>
  <xsl:template match="exp:LogNeq" mode="symbol"> &lt;> </xsl:template>
  <xsl:template match="exp:Add" mode="symbol"> + </xsl:template>
  <xsl:template match="exp:Sub" mode="symbol"> - </xsl:template>
  <xsl:template match="exp:Neg" mode="symbol">-</xsl:template>
  <xsl:template match="exp:Mul" mode="symbol"> * </xsl:template>
  <xsl:template match="exp:Div" mode="symbol"> / </xsl:template>
  <xsl:template match="exp:Pow" mode="symbol"> ^ </xsl:template>

  <xsl:template match="exp:Range | exp:Or | exp:And | exp:Not | exp:LogLt | exp:LogLeq | exp:LogGt | exp:LogGeq
                       | exp:LogEq | exp:LogNeq | exp:Add | exp:Sub | exp:Neg | exp:Mul | exp:Div | exp:Pow">
    <xsl:variable name="rank"><xsl:apply-templates select="." mode="rank"/></xsl:variable>
    <!-- Only these group to the left, so only their first operand may be of the same rank. -->
    <xsl:variable name="chains" select="*[2] and contains('1256', $rank)"/>
    <xsl:for-each select="*">
      <xsl:if test="position() > 1 or last() = 1"><xsl:apply-templates select=".." mode="symbol"/></xsl:if>
      <xsl:apply-templates select="." mode="operand">
        <xsl:with-param name="least" select="$rank + not($chains and position() = 1)"/>
      </xsl:apply-templates>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="*" mode="operand">
    <xsl:param name="least"/>
    <xsl:variable name="rank"><xsl:apply-templates select="." mode="rank"/></xsl:variable>
    <xsl:if test="$least > $rank">(</xsl:if>
    <xsl:apply-templates select="."/>
    <xsl:if test="$least > $rank">)</xsl:if>
  </xsl:template>

  <!-- ==== Calls, arrays and names ==== -->

  <xsl:template match="exp:Der | exp:NoEvent | exp:Abs | exp:Sign | exp:Sqrt | exp:Exp | exp:Log | exp:Log10
                       | exp:Sin | exp:Cos | exp:Tan | exp:Asin | exp:Acos | exp:Atan | exp:Atan2
                       | exp:Sinh | exp:Cosh | exp:Tanh | exp:Min | exp:Max">
    <xsl:value-of select="translate(substring(local-name(), 1, 1), 'ACDELMNST', 'acdelmnst')"/>
    <xsl:value-of select="substring(local-name(), 2)"/>
    <xsl:call-template name="arguments"><xsl:with-param name="items" select="*"/></xsl:call-template>
  </xsl:template>

  <xsl:template match="exp:FunctionCall | exp:RecordConstructor">
    <xsl:apply-templates select="exp:Name"/>
    <xsl:call-template name="arguments">
      <xsl:with-param name="items" select="exp:Arguments/* | exp:Argument/*"/>
    </xsl:call-template>
  </xsl:template>

  <xsl:template match="exp:Array">
    <xsl:text>{</xsl:text>
    <xsl:call-template name="list"><xsl:with-param name="items" select="*"/></xsl:call-template>
    <xsl:text>}</xsl:text>
  </xsl:template>

  <!-- Modelica has no {}. -->
  <xsl:template match="exp:Array[not(*)]">fill(0, 0)</xsl:template>

  <xsl:template match="exp:QualifiedNamePart">
    <xsl:if test="position() > 1">.</xsl:if>
    <xsl:value-of select="@name"/>
    <xsl:for-each select="exp:ArraySubscripts/*">
      <xsl:if test="position() = 1">[</xsl:if>
      <xsl:if test="position() > 1">,</xsl:if>
      <xsl:apply-templates select="."/>
      <xsl:if test="position() = last()">]</xsl:if>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="exp:UndefinedDimension">:</xsl:template>
  <xsl:template match="exp:Time">time</xsl:template>

  <xsl:template name="arguments">
    <xsl:param name="items"/>
    <xsl:text>(</xsl:text>
    <xsl:call-template name="list"><xsl:with-param name="items" select="$items"/></xsl:call-template>
    <xsl:text>)</xsl:text>
  </xsl:template>

  <xsl:template name="list">
    <xsl:param name="items"/>
    <xsl:for-each select="$items">
      <xsl:if test="position() > 1">, </xsl:if>
      <xsl:apply-templates select="."/>
    </xsl:for-each>
  </xsl:template>

  <!-- ==== Literals. Numbers are handled as text, so that no digit is lost. ==== -->

  <xsl:template match="exp:RealLiteral" name="real">
    <xsl:variable name="text" select="normalize-space()"/>
    <xsl:variable name="digits" select="substring($text, 1 + contains('+-', substring($text, 1, 1)))"/>
    <xsl:if test="starts-with($text, '-')">-</xsl:if>
    <xsl:choose>
      <xsl:when test="$digits = 'INF'">1.7976931348623157e308</xsl:when>
      <xsl:when test="$digits = 'NaN'">(0.0 / 0.0)</xsl:when>
      <xsl:otherwise>
        <xsl:if test="starts-with($digits, '.')">0</xsl:if>
        <xsl:value-of select="$digits"/>
        <xsl:if test="translate($digits, '.eE', '') = $digits">.0</xsl:if>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="exp:IntegerLiteral" name="integer">
    <xsl:value-of select="translate(normalize-space(), '+', '')"/>
  </xsl:template>

  <xsl:template match="exp:BooleanLiteral" name="boolean">
    <xsl:value-of select="normalize-space() = 'true' or . = 1"/>
  </xsl:template>

  <xsl:template match="exp:StringLiteral" name="string">
    <xsl:param name="text" select="string()"/>
    <xsl:text>"</xsl:text>
    <xsl:call-template name="escape"><xsl:with-param name="text" select="$text"/></xsl:call-template>
    <xsl:text>"</xsl:text>
  </xsl:template>

  <!-- Halving keeps the recursion shallow, however many characters need a backslash. -->
  <xsl:template name="escape">
    <xsl:param name="text"/>
    <xsl:variable name="half" select="floor(string-length($text) div 2)"/>
    <xsl:choose>
      <xsl:when test="translate($text, '\&quot;&#10;&#13;', '') = $text"><xsl:value-of select="$text"/></xsl:when>
      <xsl:when test="$half = 0">\<xsl:value-of select="translate($text, '&#10;&#13;', 'nr')"/></xsl:when>
      <xsl:otherwise>
        <xsl:call-template name="escape">
          <xsl:with-param name="text" select="substring($text, 1, $half)"/>
        </xsl:call-template>
        <xsl:call-template name="escape">
          <xsl:with-param name="text" select="substring($text, $half + 1)"/>
        </xsl:call-template>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
