import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.protocol.Errors;

/** Prints each error of the protocol that Kafka's own client retries. */
public class RetriableCodes {
  public static void main(String[] arguments) {
    for (Errors error : Errors.values()) {
      if (error.exception() instanceof RetriableException) System.out.println(error.code() + " " + error.name());
    }
  }
}
