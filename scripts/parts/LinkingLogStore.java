import io.delta.storage.HadoopFileSystemLogStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.util.Iterator;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;

/** Gives Spark put-if-absent on a local disk, as it has on Azure, Google Cloud and HDFS. A hard link never replaces a file. */
public class LinkingLogStore extends HadoopFileSystemLogStore {
  public LinkingLogStore(Configuration configuration) {
    super(configuration);
  }

  @Override
  public void write(Path path, Iterator<String> lines, Boolean overwrite, Configuration configuration) throws IOException {
    var target = java.nio.file.Path.of(path.toUri().getPath());
    var draft = target.resolveSibling("." + UUID.randomUUID() + ".tmp");
    Iterable<String> all = () -> lines;
    Files.write(draft, all);
    try {
      if (overwrite) Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
      else Files.createLink(target, draft);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  @Override
  public Boolean isPartialWriteVisible(Path path, Configuration configuration) {
    return false;
  }
}
