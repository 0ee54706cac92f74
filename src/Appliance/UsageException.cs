namespace Field.Appliance;

/// <summary>Arguments that parse but make no sense together. The program exits with 2.</summary>
internal sealed class UsageException(string message) : Exception(message);
