namespace Field.Acquisition;

internal enum BadInputKind
{
    Invalid,

    /// <summary>Sound as far as it goes; a file that is still being written looks the same.</summary>
    CutShort,

    /// <summary>In none of the formats that are read.</summary>
    Unrecognised,
}

/// <summary>A refusal that the user can act on. Its message names the file and the cause, and is shown without a stack trace.</summary>
internal sealed class BadInputException(string origin, string cause, Exception? inner = null) : Exception($"{origin}: {cause}", inner)
{
    public string Origin { get; } = origin;

    public string Cause { get; } = cause;

    public BadInputKind Kind { get; init; }
}

internal static class FileFaults
{
    extension(Exception fault)
    {
        /// <summary>.NET reports a refusal by the file system in either way.</summary>
        public bool IsFileFault => fault is IOException or UnauthorizedAccessException;
    }
}
