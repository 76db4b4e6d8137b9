import java.util.Map;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.CreateTopicPolicy;

/** Refuses topics as hosted clusters do. Its limits are among the broker's settings. */
public class TopicPolicy implements CreateTopicPolicy {
  private Object leastSegmentBytes;
  private Object replicationFactor;

  @Override
  public void configure(Map<String, ?> settings) {
    leastSegmentBytes = settings.get("policy.least.segment.bytes");
    replicationFactor = settings.get("policy.replication.factor");
  }

  @Override
  public void validate(RequestMetadata topic) {
    String segmentBytes = topic.configs().get("segment.bytes");
    if (leastSegmentBytes != null
        && segmentBytes != null
        && Long.parseLong(segmentBytes) < Long.parseLong(leastSegmentBytes.toString())) {
      throw new PolicyViolationException("segment.bytes must be at least " + leastSegmentBytes + ".");
    }
    if (replicationFactor != null && !replicationFactor.toString().equals(String.valueOf(topic.replicationFactor()))) {
      throw new PolicyViolationException("Topic replication factor must be " + replicationFactor + ".");
    }
  }

  @Override
  public void close() {}
}
