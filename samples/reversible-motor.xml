<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="rungc" productName="rungc samples" productVersion="1" creationDateTime="2026-01-01T00:00:00"/>
  <contentHeader name="Sample">
    <coordinateInfo><fbd><scaling x="10" y="10"/></fbd><ld><scaling x="10" y="10"/></ld><sfc><scaling x="10" y="10"/></sfc></coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
      <pou name="ReversibleMotor" pouType="program">
        <interface>
          <localVars>
            <variable name="X0" address="%IX0.0"><type><BOOL/></type></variable>
            <variable name="X1" address="%IX0.1"><type><BOOL/></type></variable>
            <variable name="X2" address="%IX0.2"><type><BOOL/></type></variable>
            <variable name="Y0" address="%QX0.0"><type><BOOL/></type></variable>
            <variable name="Y1" address="%QX0.1"><type><BOOL/></type></variable>
          </localVars>
        </interface>
        <body>
          <LD>
            <comment localId="1" width="600" height="20">
              <position x="20" y="20"/>
              <content><xhtml:p>Quezada et al. 2014, Fig. 13. X1 runs clockwise, X2 anticlockwise, and X0 stops.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="2" width="10" height="40">
              <position x="20" y="90"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="3" width="20" height="20">
              <position x="80" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="2"><position x="80" y="110"/><position x="30" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X1</variable>
            </contact>
            <contact localId="4" width="20" height="20">
              <position x="80" y="160"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="2"><position x="80" y="170"/><position x="50" y="170"/><position x="50" y="110"/><position x="30" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Y0</variable>
            </contact>
            <contact localId="5" negated="true" width="20" height="20">
              <position x="200" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="3"><position x="200" y="110"/><position x="100" y="110"/></connection>
                <connection refLocalId="4"><position x="200" y="110"/><position x="120" y="110"/><position x="120" y="170"/><position x="100" y="170"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X0</variable>
            </contact>
            <contact localId="6" negated="true" width="20" height="20">
              <position x="320" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="5"><position x="320" y="110"/><position x="220" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X2</variable>
            </contact>
            <contact localId="7" negated="true" width="20" height="20">
              <position x="440" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="6"><position x="440" y="110"/><position x="340" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Y1</variable>
            </contact>
            <coil localId="8" width="20" height="20">
              <position x="560" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="7"><position x="560" y="110"/><position x="460" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Y0</variable>
            </coil>
            <rightPowerRail localId="9" width="10" height="50">
              <position x="680" y="90"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="8"><position x="680" y="110"/><position x="580" y="110"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="10" width="10" height="40">
              <position x="20" y="250"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="11" width="20" height="20">
              <position x="80" y="260"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="10"><position x="80" y="270"/><position x="30" y="270"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X2</variable>
            </contact>
            <contact localId="12" width="20" height="20">
              <position x="80" y="320"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="10"><position x="80" y="330"/><position x="50" y="330"/><position x="50" y="270"/><position x="30" y="270"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Y1</variable>
            </contact>
            <contact localId="13" negated="true" width="20" height="20">
              <position x="200" y="260"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="11"><position x="200" y="270"/><position x="100" y="270"/></connection>
                <connection refLocalId="12"><position x="200" y="270"/><position x="120" y="270"/><position x="120" y="330"/><position x="100" y="330"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X0</variable>
            </contact>
            <contact localId="14" negated="true" width="20" height="20">
              <position x="320" y="260"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="13"><position x="320" y="270"/><position x="220" y="270"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X1</variable>
            </contact>
            <contact localId="15" negated="true" width="20" height="20">
              <position x="440" y="260"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="14"><position x="440" y="270"/><position x="340" y="270"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Y0</variable>
            </contact>
            <coil localId="16" width="20" height="20">
              <position x="560" y="260"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="15"><position x="560" y="270"/><position x="460" y="270"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Y1</variable>
            </coil>
            <rightPowerRail localId="17" width="10" height="50">
              <position x="680" y="250"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="16"><position x="680" y="270"/><position x="580" y="270"/></connection>
              </connectionPointIn>
            </rightPowerRail>
          </LD>
        </body>
      </pou>
    </pous>
  </types>
  <instances>
    <configurations>
      <configuration name="Config">
        <resource name="Controller">
          <task name="Cycle" priority="0" interval="T#20ms">
            <pouInstance name="theReversibleMotor" typeName="ReversibleMotor"/>
          </task>
        </resource>
      </configuration>
    </configurations>
  </instances>
</project>
