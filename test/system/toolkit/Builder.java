import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import org.apache.tools.ant.DefaultLogger;
import org.apache.tools.ant.Project;
import org.apache.tools.ant.ProjectHelper;

/**
 * Runs many DITA-OT builds in one JVM, whose start is most of a small build. Each line of input is a log file and
 * then Ant properties, with tabs between. Each is answered with "built" or "stopped".
 */
public class Builder {
  public static void main(String[] args) throws Exception {
    PrintStream answers = System.out;
    System.setOut(System.err);
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      answers.println(build(new File(args[0]), line.split("\t")) ? "built" : "stopped");
    }
  }

  private static boolean build(File home, String[] fields) throws Exception {
    try (PrintStream log = new PrintStream(fields[0], StandardCharsets.UTF_8)) {
      DefaultLogger logger = new DefaultLogger();
      logger.setOutputPrintStream(log);
      logger.setErrorPrintStream(log);
      logger.setMessageOutputLevel(Project.MSG_WARN);
      Project project = new Project();
      project.addBuildListener(logger);
      project.init();
      project.setUserProperty("dita.dir", home.getPath());
      for (int index = 1; index < fields.length; index++) {
        String[] property = fields[index].split("=", 2);
        project.setUserProperty(property[0], property[1]);
      }
      try {
        ProjectHelper.configureProject(project, new File(home, "build.xml"));
        project.executeTarget(project.getDefaultTarget());
        return true;
      } catch (RuntimeException | StackOverflowError error) {
        log.println("STOPPED " + error);
        return false;
      }
    }
  }
}
