using Field.Acquisition.Gathers;

namespace Field.Acquisition.Intake;

/// <summary>Where an intake delivers. The folder and several senders may call at the same time.</summary>
internal interface IShotSink
{
    /// <summary>Completes once the shot is durable, or is known to be held already.</summary>
    /// <exception cref="IOException">It cannot be stored now. The folder offers it again later, and a sender is told ERR.</exception>
    /// <exception cref="BadInputException">It never can be. The intake passes that to <see cref="RefuseAsync"/> and goes on.</exception>
    Task AcceptAsync(ShotRecord shot, CancellationToken cancel);

    /// <summary>The same for traces that are still to be gathered into shots.</summary>
    Task AcceptAsync(TraceBatch traces, CancellationToken cancel);

    /// <summary>Tells the crew of input that could not be used.</summary>
    Task RefuseAsync(BadInputException refusal, CancellationToken cancel);
}
