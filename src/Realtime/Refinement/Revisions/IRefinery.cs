namespace Field.Realtime.Refinement.Revisions;

internal enum RunState { Running, Done, Cancelled, Failed }

/// <summary>A method that was started from the screen.</summary>
internal sealed record RefineRun(string Method, string Start, RunState State, RefineProgress Progress)
{
    /// <summary>Of its result, once done.</summary>
    public int? Number { get; init; }

    public string? Failure { get; init; }
}

/// <summary>A line's refined models, and the one method at a time that may be making another. Any thread may call it.</summary>
internal interface IRefinery
{
    /// <summary>The newest since the box started.</summary>
    RefineRun? Run { get; }

    /// <summary>Null where its file is missing or damaged.</summary>
    RefinedModel? Read(RefinedRevision revision);

    /// <summary>Returns at once. The result is stored, and is not chosen.</summary>
    /// <exception cref="Acquisition.BadInputException">A method is running, or there is no model.</exception>
    void Start(IRefineMethod method, RefineStart? start);

    /// <summary>Completes once no method is running.</summary>
    Task CancelAsync(CancellationToken cancel);
}
