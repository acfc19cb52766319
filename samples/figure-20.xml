<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="rungc" productName="rungc samples" productVersion="1" creationDateTime="2026-01-01T00:00:00"/>
  <contentHeader name="Sample">
    <coordinateInfo><fbd><scaling x="10" y="10"/></fbd><ld><scaling x="10" y="10"/></ld><sfc><scaling x="10" y="10"/></sfc></coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
      <pou name="Figure20" pouType="program">
        <interface>
          <localVars>
            <variable name="X1"><type><BOOL/></type></variable>
            <variable name="X2"><type><BOOL/></type></variable>
            <variable name="X3"><type><BOOL/></type></variable>
            <variable name="X4"><type><BOOL/></type></variable>
            <variable name="X5"><type><BOOL/></type></variable>
            <variable name="X6"><type><BOOL/></type></variable>
            <variable name="X7"><type><BOOL/></type></variable>
            <variable name="X9"><type><BOOL/></type></variable>
            <variable name="X10"><type><BOOL/></type></variable>
            <variable name="Y0"><type><BOOL/></type></variable>
            <variable name="X11"><type><BOOL/></type></variable>
            <variable name="X12"><type><BOOL/></type></variable>
            <variable name="Y1"><type><BOOL/></type></variable>
          </localVars>
        </interface>
        <body>
          <LD>
            <comment localId="1" width="600" height="20">
              <position x="20" y="20"/>
              <content><xhtml:p>Yan and Zhang 2010, Fig. 20</xhtml:p></content>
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
              <position x="200" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="3"><position x="200" y="110"/><position x="100" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X2</variable>
            </contact>
            <block localId="5" typeName="Fun1" width="90" height="50">
              <position x="320" y="80"/>
              <inputVariables>
                <variable formalParameter="EN">
                  <connectionPointIn>
                    <relPosition x="0" y="30"/>
                    <connection refLocalId="4"><position x="320" y="110"/><position x="220" y="110"/></connection>
                  </connectionPointIn>
                </variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="ENO">
                  <connectionPointOut><relPosition x="90" y="30"/></connectionPointOut>
                </variable>
              </outputVariables>
            </block>
            <contact localId="6" width="20" height="20">
              <position x="200" y="160"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="3"><position x="200" y="170"/><position x="120" y="170"/><position x="120" y="110"/><position x="100" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X3</variable>
            </contact>
            <contact localId="7" width="20" height="20">
              <position x="320" y="160"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="6"><position x="320" y="170"/><position x="220" y="170"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X4</variable>
            </contact>
            <block localId="8" typeName="Fun2" width="90" height="50">
              <position x="200" y="200"/>
              <inputVariables>
                <variable formalParameter="EN">
                  <connectionPointIn>
                    <relPosition x="0" y="30"/>
                    <connection refLocalId="3"><position x="200" y="230"/><position x="120" y="230"/><position x="120" y="110"/><position x="100" y="110"/></connection>
                  </connectionPointIn>
                </variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="ENO">
                  <connectionPointOut><relPosition x="90" y="30"/></connectionPointOut>
                </variable>
              </outputVariables>
            </block>
            <contact localId="9" width="20" height="20">
              <position x="320" y="220"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="8" formalParameter="ENO"><position x="320" y="230"/><position x="290" y="230"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X5</variable>
            </contact>
            <contact localId="10" width="20" height="20">
              <position x="80" y="280"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="2"><position x="80" y="290"/><position x="50" y="290"/><position x="50" y="110"/><position x="30" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X6</variable>
            </contact>
            <block localId="11" typeName="Fun3" width="90" height="50">
              <position x="200" y="260"/>
              <inputVariables>
                <variable formalParameter="EN">
                  <connectionPointIn>
                    <relPosition x="0" y="30"/>
                    <connection refLocalId="10"><position x="200" y="290"/><position x="100" y="290"/></connection>
                  </connectionPointIn>
                </variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="ENO">
                  <connectionPointOut><relPosition x="90" y="30"/></connectionPointOut>
                </variable>
              </outputVariables>
            </block>
            <contact localId="12" width="20" height="20">
              <position x="320" y="280"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="11" formalParameter="ENO"><position x="320" y="290"/><position x="290" y="290"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X7</variable>
            </contact>
            <block localId="13" typeName="FUN4" width="90" height="50">
              <position x="440" y="80"/>
              <inputVariables>
                <variable formalParameter="EN">
                  <connectionPointIn>
                    <relPosition x="0" y="30"/>
                    <connection refLocalId="5" formalParameter="ENO"><position x="440" y="110"/><position x="410" y="110"/></connection>
                    <connection refLocalId="7"><position x="440" y="110"/><position x="430" y="110"/><position x="430" y="170"/><position x="340" y="170"/></connection>
                    <connection refLocalId="9"><position x="440" y="110"/><position x="430" y="110"/><position x="430" y="230"/><position x="340" y="230"/></connection>
                    <connection refLocalId="12"><position x="440" y="110"/><position x="430" y="110"/><position x="430" y="290"/><position x="340" y="290"/></connection>
                  </connectionPointIn>
                </variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="ENO">
                  <connectionPointOut><relPosition x="90" y="30"/></connectionPointOut>
                </variable>
              </outputVariables>
            </block>
            <contact localId="14" width="20" height="20">
              <position x="440" y="160"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="5" formalParameter="ENO"><position x="440" y="170"/><position x="430" y="170"/><position x="430" y="110"/><position x="410" y="110"/></connection>
                <connection refLocalId="7"><position x="440" y="170"/><position x="340" y="170"/></connection>
                <connection refLocalId="9"><position x="440" y="170"/><position x="430" y="170"/><position x="430" y="230"/><position x="340" y="230"/></connection>
                <connection refLocalId="12"><position x="440" y="170"/><position x="430" y="170"/><position x="430" y="290"/><position x="340" y="290"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X9</variable>
            </contact>
            <contact localId="15" width="20" height="20">
              <position x="560" y="160"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="14"><position x="560" y="170"/><position x="460" y="170"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X10</variable>
            </contact>
            <coil localId="16" width="20" height="20">
              <position x="680" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="13" formalParameter="ENO"><position x="680" y="110"/><position x="530" y="110"/></connection>
                <connection refLocalId="15"><position x="680" y="110"/><position x="600" y="110"/><position x="600" y="170"/><position x="580" y="170"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Y0</variable>
            </coil>
            <contact localId="17" width="20" height="20">
              <position x="680" y="160"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="13" formalParameter="ENO"><position x="680" y="170"/><position x="600" y="170"/><position x="600" y="110"/><position x="530" y="110"/></connection>
                <connection refLocalId="15"><position x="680" y="170"/><position x="580" y="170"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X11</variable>
            </contact>
            <contact localId="18" width="20" height="20">
              <position x="800" y="160"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="17"><position x="800" y="170"/><position x="700" y="170"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X12</variable>
            </contact>
            <block localId="19" typeName="FUN5" width="90" height="50">
              <position x="680" y="200"/>
              <inputVariables>
                <variable formalParameter="EN">
                  <connectionPointIn>
                    <relPosition x="0" y="30"/>
                    <connection refLocalId="13" formalParameter="ENO"><position x="680" y="230"/><position x="600" y="230"/><position x="600" y="110"/><position x="530" y="110"/></connection>
                    <connection refLocalId="15"><position x="680" y="230"/><position x="600" y="230"/><position x="600" y="170"/><position x="580" y="170"/></connection>
                  </connectionPointIn>
                </variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="ENO">
                  <connectionPointOut><relPosition x="90" y="30"/></connectionPointOut>
                </variable>
              </outputVariables>
            </block>
            <coil localId="20" width="20" height="20">
              <position x="920" y="160"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="18"><position x="920" y="170"/><position x="820" y="170"/></connection>
                <connection refLocalId="19" formalParameter="ENO"><position x="920" y="170"/><position x="840" y="170"/><position x="840" y="230"/><position x="770" y="230"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Y1</variable>
            </coil>
            <rightPowerRail localId="21" width="10" height="110">
              <position x="1040" y="90"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="16"><position x="1040" y="110"/><position x="700" y="110"/></connection>
              </connectionPointIn>
              <connectionPointIn>
                <relPosition x="0" y="80"/>
                <connection refLocalId="20"><position x="1040" y="170"/><position x="940" y="170"/></connection>
              </connectionPointIn>
            </rightPowerRail>
          </LD>
        </body>
      </pou>
      <pou name="Fun1" pouType="function">
        <interface>
          <returnType><BOOL/></returnType>
        </interface>
        <body>
          <LD>
            <leftPowerRail localId="1" width="10" height="40">
              <position x="20" y="50"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <coil localId="2" width="20" height="20">
              <position x="80" y="60"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="1"><position x="80" y="70"/><position x="30" y="70"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Fun1</variable>
            </coil>
            <rightPowerRail localId="3" width="10" height="50">
              <position x="200" y="50"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="2"><position x="200" y="70"/><position x="100" y="70"/></connection>
              </connectionPointIn>
            </rightPowerRail>
          </LD>
        </body>
      </pou>
      <pou name="Fun2" pouType="function">
        <interface>
          <returnType><BOOL/></returnType>
        </interface>
        <body>
          <LD>
            <leftPowerRail localId="1" width="10" height="40">
              <position x="20" y="50"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <coil localId="2" width="20" height="20">
              <position x="80" y="60"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="1"><position x="80" y="70"/><position x="30" y="70"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Fun2</variable>
            </coil>
            <rightPowerRail localId="3" width="10" height="50">
              <position x="200" y="50"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="2"><position x="200" y="70"/><position x="100" y="70"/></connection>
              </connectionPointIn>
            </rightPowerRail>
          </LD>
        </body>
      </pou>
      <pou name="Fun3" pouType="function">
        <interface>
          <returnType><BOOL/></returnType>
        </interface>
        <body>
          <LD>
            <leftPowerRail localId="1" width="10" height="40">
              <position x="20" y="50"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <coil localId="2" width="20" height="20">
              <position x="80" y="60"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="1"><position x="80" y="70"/><position x="30" y="70"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Fun3</variable>
            </coil>
            <rightPowerRail localId="3" width="10" height="50">
              <position x="200" y="50"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="2"><position x="200" y="70"/><position x="100" y="70"/></connection>
              </connectionPointIn>
            </rightPowerRail>
          </LD>
        </body>
      </pou>
      <pou name="FUN4" pouType="function">
        <interface>
          <returnType><BOOL/></returnType>
        </interface>
        <body>
          <LD>
            <leftPowerRail localId="1" width="10" height="40">
              <position x="20" y="50"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <coil localId="2" width="20" height="20">
              <position x="80" y="60"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="1"><position x="80" y="70"/><position x="30" y="70"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>FUN4</variable>
            </coil>
            <rightPowerRail localId="3" width="10" height="50">
              <position x="200" y="50"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="2"><position x="200" y="70"/><position x="100" y="70"/></connection>
              </connectionPointIn>
            </rightPowerRail>
          </LD>
        </body>
      </pou>
      <pou name="FUN5" pouType="function">
        <interface>
          <returnType><BOOL/></returnType>
        </interface>
        <body>
          <LD>
            <leftPowerRail localId="1" width="10" height="40">
              <position x="20" y="50"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <coil localId="2" width="20" height="20">
              <position x="80" y="60"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="1"><position x="80" y="70"/><position x="30" y="70"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>FUN5</variable>
            </coil>
            <rightPowerRail localId="3" width="10" height="50">
              <position x="200" y="50"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="2"><position x="200" y="70"/><position x="100" y="70"/></connection>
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
            <pouInstance name="theFigure20" typeName="Figure20"/>
          </task>
        </resource>
      </configuration>
    </configurations>
  </instances>
</project>
