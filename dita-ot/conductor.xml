<?xml version="1.0" encoding="UTF-8"?>
<!-- DITA-OT copies the children of this project into its own build file, so the targets stand in a file of their own. -->
<project name="ditagate-conductor">
  <import file="build.xml"/>
</project>
