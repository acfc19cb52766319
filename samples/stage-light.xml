<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="rungc" productName="rungc samples" productVersion="1" creationDateTime="2026-01-01T00:00:00"/>
  <contentHeader name="Sample">
    <coordinateInfo><fbd><scaling x="10" y="10"/></fbd><ld><scaling x="10" y="10"/></ld><sfc><scaling x="10" y="10"/></sfc></coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
      <pou name="StageLight" pouType="program">
        <interface>
          <localVars>
            <variable name="Lower" address="%IX0.0"><type><BOOL/></type></variable>
            <variable name="Impulse" address="%IX0.1"><type><BOOL/></type></variable>
            <variable name="MotorOn" address="%QX0.0"><type><BOOL/></type></variable>
          </localVars>
          <localVars>
            <variable name="Turns"><type><derived name="CTU"/></type></variable>
            <variable name="Arrived"><type><BOOL/></type></variable>
          </localVars>
        </interface>
        <body>
          <LD>
            <comment localId="1" width="600" height="20">
              <position x="20" y="20"/>
              <content><xhtml:p>After Zhang, Gu and Song: lowering the light by 2 m takes 34 impulses of the motor's sensor.</xhtml:p></content>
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
              <variable>Impulse</variable>
            </contact>
            <contact localId="4" negated="true" width="20" height="20">
              <position x="200" y="140"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="2"><position x="200" y="150"/><position x="50" y="150"/><position x="50" y="110"/><position x="30" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Lower</variable>
            </contact>
            <inVariable localId="5" width="90" height="20">
              <position x="200" y="180"/>
              <connectionPointOut><relPosition x="90" y="10"/></connectionPointOut>
              <expression>34</expression>
            </inVariable>
            <block localId="6" typeName="CTU" instanceName="Turns" width="90" height="130">
              <position x="320" y="80"/>
              <inputVariables>
                <variable formalParameter="CU">
                  <connectionPointIn>
                    <relPosition x="0" y="30"/>
                    <connection refLocalId="3"><position x="320" y="110"/><position x="100" y="110"/></connection>
                  </connectionPointIn>
                </variable>
                <variable formalParameter="R">
                  <connectionPointIn>
                    <relPosition x="0" y="70"/>
                    <connection refLocalId="4"><position x="320" y="150"/><position x="220" y="150"/></connection>
                  </connectionPointIn>
                </variable>
                <variable formalParameter="PV">
                  <connectionPointIn>
                    <relPosition x="0" y="110"/>
                    <connection refLocalId="5"><position x="320" y="190"/><position x="290" y="190"/></connection>
                  </connectionPointIn>
                </variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q">
                  <connectionPointOut><relPosition x="90" y="30"/></connectionPointOut>
                </variable>
              </outputVariables>
            </block>
            <coil localId="7" width="20" height="20">
              <position x="440" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="6" formalParameter="Q"><position x="440" y="110"/><position x="410" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Arrived</variable>
            </coil>
            <rightPowerRail localId="8" width="10" height="50">
              <position x="560" y="90"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="7"><position x="560" y="110"/><position x="460" y="110"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="9" width="10" height="40">
              <position x="20" y="270"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="10" width="20" height="20">
              <position x="80" y="280"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="9"><position x="80" y="290"/><position x="30" y="290"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Lower</variable>
            </contact>
            <contact localId="11" negated="true" width="20" height="20">
              <position x="200" y="280"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="10"><position x="200" y="290"/><position x="100" y="290"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Arrived</variable>
            </contact>
            <coil localId="12" width="20" height="20">
              <position x="320" y="280"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="11"><position x="320" y="290"/><position x="220" y="290"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>MotorOn</variable>
            </coil>
            <rightPowerRail localId="13" width="10" height="50">
              <position x="440" y="270"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="12"><position x="440" y="290"/><position x="340" y="290"/></connection>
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
            <pouInstance name="theStageLight" typeName="StageLight"/>
          </task>
        </resource>
      </configuration>
    </configurations>
  </instances>
</project>
