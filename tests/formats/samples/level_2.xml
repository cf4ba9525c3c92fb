<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4">
  <model id="sir" name="Épidémie &amp; births">
    <notes><body xmlns="http://www.w3.org/1999/xhtml"><p>An <b>SIR</b> model.</p><p>50% \of {it}</p></body></notes>
    <listOfFunctionDefinitions>
      <functionDefinition id="contact">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <lambda>
            <bvar><ci>k</ci></bvar><bvar><ci>I</ci></bvar><bvar><ci>S</ci></bvar>
            <apply><times/><ci>k</ci><ci>I</ci><ci>S</ci></apply>
          </lambda>
        </math>
      </functionDefinition>
    </listOfFunctionDefinitions>
    <listOfCompartments><compartment id="town" size="2"/></listOfCompartments>
    <listOfSpecies>
      <species id="S" name="susceptible" compartment="town" initialAmount="1.8"/>
      <species id="I" name="infected" compartment="town" initialConcentration="0.1"/>
      <species id="pool" compartment="town" initialConcentration="1" boundaryCondition="true"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="p" name="share vaccinated" value="0.25"/>
      <parameter id="mu" value="0.1"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="birth">
        <listOfReactants><speciesReference species="pool"/></listOfReactants>
        <listOfProducts>
          <speciesReference species="S">
            <stoichiometryMath>
              <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><cn>1</cn><ci>p</ci></apply></math>
            </stoichiometryMath>
          </speciesReference>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>town</ci><ci>mu</ci><ci>pool</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="death">
        <listOfReactants><speciesReference species="S"/></listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>town</ci><ci>mu</ci><ci>S</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="infection">
        <listOfReactants><speciesReference species="S"/><speciesReference species="I"/></listOfReactants>
        <listOfProducts><speciesReference species="I" stoichiometry="2"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>town</ci><apply><ci>contact</ci><ci>beta</ci><ci>S</ci><ci>I</ci></apply></apply>
          </math>
          <listOfParameters><parameter id="beta" value="2"/></listOfParameters>
        </kineticLaw>
      </reaction>
      <reaction id="removal">
        <listOfReactants><speciesReference species="I"/></listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>town</ci><ci>mu</ci><ci>I</ci></apply>
          </math>
          <listOfParameters><parameter id="mu" value="0.6"/></listOfParameters>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
