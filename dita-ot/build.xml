<?xml version="1.0" encoding="UTF-8"?>
<project name="org.ditagate">
  <dirname property="ditagate.build.dir" file="${ant.file.org.ditagate}"/>

  <target name="dita2ditagate" depends="ditagate" description="Check the links, and build nothing"/>

  <target name="ditagate" depends="ditagate.init, ditagate.run, ditagate.log-warnings, ditagate.log-errors, ditagate.verdict"/>

  <target name="ditagate.init">
    <property name="ditagate.node" value="node"/>
    <condition property="ditagate.skipped">
      <istrue value="${ditagate.skip}"/>
    </condition>
  </target>

  <target name="ditagate.run" unless="ditagate.skipped" description="Check the links">
    <!-- Values travel in the environment, where no system reads quotes, spaces or dashes in them. -->
    <exec executable="${ditagate.node}" dir="${user.dir}" failifexecutionfails="false" inputstring=""
          resultproperty="ditagate.status" outputproperty="ditagate.log">
      <arg file="${ditagate.build.dir}/../dist/dita-ot.js"/>
      <env key="NO_COLOR" value="1"/>
      <env key="DITAGATE_ARGS_INPUT" value="${args.input}"/>
      <env key="DITAGATE_ARGS_INPUT_DIR" value="${args.input.dir}"/>
      <env key="DITAGATE_ARGS_FILTER" value="${args.filter}"/>
      <env key="DITAGATE_DITA_INPUT_VALFILE" value="${dita.input.valfile}"/>
      <env key="DITAGATE_ARGS_RESOURCES" value="${args.resources}"/>
      <env key="DITAGATE_TRANSTYPE" value="${transtype}"/>
      <env key="DITAGATE_GENERATE_COPY_OUTER" value="${generate.copy.outer}"/>
      <env key="DITAGATE_ARGS_DRAFT" value="${args.draft}"/>
      <env key="DITAGATE_ONLYTOPIC_IN_MAP" value="${onlytopic.in.map}"/>
      <env key="DITAGATE_ARGS_HTML5_TOC" value="${args.html5.toc}"/>
      <env key="DITAGATE_ARGS_XHTML_TOC" value="${args.xhtml.toc}"/>
      <env key="DITAGATE_ARGS_OUTEXT" value="${args.outext}"/>
      <env key="DITAGATE_ROOT_CHUNK_OVERRIDE" value="${root-chunk-override}"/>
      <env key="DITAGATE_FORCE_UNIQUE" value="${force-unique}"/>
      <env key="DITAGATE_HTML5_TOC_GENERATE" value="${html5.toc.generate}"/>
      <env key="DITAGATE_NAV_TOC" value="${nav-toc}"/>
      <env key="DITAGATE_OUTER_CONTROL" value="${outer.control}"/>
      <env key="DITAGATE_PROCESSING_MODE" value="${processing-mode}"/>
      <env key="DITAGATE_PDF_FORMATTER" value="${pdf.formatter}"/>
      <env key="DITAGATE_OTVERSION" value="${otversion}"/>
      <env key="DITAGATE_BASEDIR" value="${basedir}"/>
      <env key="DITAGATE_DITA_DIR" value="${dita.dir}"/>
      <env key="DITAGATE_DITAGATE_CONFIG" value="${ditagate.config}"/>
      <env key="DITAGATE_DITAGATE_BASELINE" value="${ditagate.baseline}"/>
      <env key="DITAGATE_DITAGATE_WARN_ONLY" value="${ditagate.warn-only}"/>
      <env key="DITAGATE_DITAGATE_REPORT" value="${ditagate.report}"/>
      <env key="DITAGATE_DITAGATE_REPORT_FORMAT" value="${ditagate.report.format}"/>
    </exec>
    <fail unless="ditagate.status"
          message="ditagate needs Node.js 20 or later, and cannot run &quot;${ditagate.node}&quot;. Install it, set ditagate.node to its path, or set ditagate.skip=true."/>
    <!-- 0: the build may go on. 11: findings fail the gate. Anything else: it could not check. -->
    <condition property="ditagate.failed">
      <not>
        <equals arg1="${ditagate.status}" arg2="0"/>
      </not>
    </condition>
    <condition property="ditagate.passed">
      <and>
        <equals arg1="${ditagate.status}" arg2="0"/>
        <contains string="${ditagate.log}" substring="Passed: 0 errors, 0 warnings"/>
      </and>
    </condition>
    <condition property="ditagate.warned">
      <not>
        <or>
          <isset property="ditagate.failed"/>
          <isset property="ditagate.passed"/>
        </or>
      </not>
    </condition>
  </target>

  <target name="ditagate.log-warnings" if="ditagate.warned">
    <echo level="warning" message="${ditagate.log}"/>
  </target>

  <target name="ditagate.log-errors" if="ditagate.failed">
    <echo level="error" message="${ditagate.log}"/>
    <condition property="ditagate.cause" value="found errors" else="could not check the links">
      <equals arg1="${ditagate.status}" arg2="11"/>
    </condition>
    <fail message="ditagate ${ditagate.cause}. See the log above."/>
  </target>

  <target name="ditagate.verdict" if="ditagate.passed">
    <echo level="info" message="${ditagate.log}"/>
  </target>
</project>
