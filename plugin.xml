<?xml version="1.0" encoding="UTF-8"?>
<plugin id="org.ditagate">
  <!-- Every version from 1.5 to 4 has these extension points. Newer spellings would be unknown to the older ones. -->
  <feature extension="dita.conductor.target.relative" value="dita-ot/conductor.xml" type="file"/>
  <feature extension="depend.preprocess.pre" value="ditagate"/>
  <feature extension="dita.conductor.transtype.check" value="ditagate"/>
  <transtype name="ditagate" desc="Check the links, and build nothing">
    <param name="ditagate.config" type="file" desc="The rules file. By default, the nearest one at or above the input."/>
    <param name="ditagate.baseline" type="file" desc="Known findings, which do not fail the build."/>
    <param name="ditagate.report" type="file" desc="A file to write a report to. Its extension picks the format."/>
    <param name="ditagate.report.format" type="string" desc="The format of the report file, if not that of its extension."/>
    <param name="ditagate.warn-only" type="enum" desc="Log the findings, but do not fail the build on them.">
      <val>true</val>
      <val default="true">false</val>
    </param>
    <param name="ditagate.skip" type="enum" desc="Do not run the gate.">
      <val>true</val>
      <val default="true">false</val>
    </param>
    <param name="ditagate.node" type="string" desc="The Node.js program. By default, node on the PATH."/>
  </transtype>
</plugin>
