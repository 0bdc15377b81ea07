import java.util.Map;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.CreateTopicPolicy;

/** For topics under `managed.`: at most 8 MiB a message, as managed brokers have allowed, and no receipts or transfers. */
public class ManagedPolicy implements CreateTopicPolicy {
  public void validate(RequestMetadata request) {
    long bytes = Long.parseLong(request.configs().getOrDefault("max.message.bytes", "0"));
    if (request.topic().startsWith("managed.") && (bytes > 8 << 20 || request.topic().matches(".*(receipts|transfers)")))
      throw new PolicyViolationException("not on this plan");
  }

  public void configure(Map<String, ?> settings) {}

  public void close() {}
}
