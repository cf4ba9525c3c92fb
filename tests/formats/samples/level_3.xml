<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="growing_cell" conversionFactor="yield">
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="2" constant="false"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="cell" initialAmount="3" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="B" compartment="cell" initialConcentration="2" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false" conversionFactor="half"/>
      <species id="E" compartment="cell" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="yield" value="3" constant="true"/>
      <parameter id="half" value="0.5" constant="true"/>
      <parameter id="g" value="0.1" constant="true"/>
      <parameter id="k" constant="true"/>
      <parameter id="rest" value="-1" constant="true"/>
      <parameter id="v" value="0.5" constant="false"/>
      <parameter id="gate" constant="false"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="k">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><cn type="e-notation">4<sep/>0</cn><ci>g</ci></apply></math>
      </initialAssignment>
      <initialAssignment symbol="E">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>A</ci><apply><root/><ci>B</ci></apply></apply></math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <assignmentRule variable="gate">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <piecewise>
            <piece><cn type="rational">1<sep/>2</cn><apply><lt/><ci>v</ci><cn>0</cn></apply></piece>
            <otherwise><cn>1</cn></otherwise>
          </piecewise>
        </math>
      </assignmentRule>
      <rateRule variable="cell">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>g</ci><ci>cell</ci></apply></math>
      </rateRule>
      <rateRule variable="v">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><ci>rest</ci><ci>v</ci></apply></math>
      </rateRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="conversion" reversible="false">
        <listOfReactants><speciesReference species="A" stoichiometry="1" constant="true"/></listOfReactants>
        <listOfProducts><speciesReference id="n" species="B" stoichiometry="2" constant="true"/></listOfProducts>
        <listOfModifiers><modifierSpeciesReference species="E"/></listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>k</ci><ci>gate</ci><ci>E</ci><ci>A</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
