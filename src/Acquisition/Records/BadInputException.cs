namespace Field.Acquisition;

/// <summary>A refusal that the user can act on. Its message names the file and the cause, and is shown without a stack trace.</summary>
internal sealed class BadInputException(string origin, string cause, Exception? inner = null) : Exception($"{origin}: {cause}", inner)
{
    public string Origin { get; } = origin;

    public string Cause { get; } = cause;
}
