namespace Field.Acquisition.Intake;

/// <summary>
/// A failure of the sink, wrapped so that it is never taken for a fault of the file being read, which would lose the shot.
/// </summary>
internal sealed class SinkException(Exception inner) : Exception(inner.Message, inner)
{
    /// <summary>A full or read-only disk, which may pass.</summary>
    public bool IsStorage => InnerException is IOException or UnauthorizedAccessException;

    public static async Task Guard(Func<Task> call)
    {
        try
        {
            await call();
        }
        catch (Exception exception) when (exception is not (BadInputException or OperationCanceledException))
        {
            throw new SinkException(exception);
        }
    }
}
