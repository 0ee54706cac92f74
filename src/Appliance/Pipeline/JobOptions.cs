using Field.Acquisition.Formats;
using Field.Acquisition.Geometry;
using Field.Acquisition.Intake;
using Field.Realtime.Engine;
using Field.Realtime.Refinement;
using Field.Storage.Disks;

namespace Field.Appliance.Pipeline;

internal enum JobMode
{
    /// <summary>The model follows the shots as best it can, and timers run.</summary>
    Live,

    /// <summary>The model is updated by shot count and nothing depends on time, so that the same shots give the same job.</summary>
    Replay,

    /// <summary>Read only, with the model brought up to date in memory.</summary>
    Export,

    /// <summary>Read only, without the model.</summary>
    Status,
}

internal sealed record JobOptions(JobMode Mode)
{
    /// <summary>Null keeps the job's own, and so for <see cref="Geometry"/> and <see cref="Plan"/>.</summary>
    public LineSettings? Settings { get; init; }

    public GeometrySettings? Geometry { get; init; }

    public ImmutableArray<PlanFile>? Plan { get; init; }

    /// <summary>With <see cref="Intake"/>, for gathering the spool's traces into shots.</summary>
    public ReaderSettings Reader { get; init; } = new();

    public IntakeSettings Intake { get; init; } = new();

    public TextWriter Log { get; init; } = TextWriter.Null;

    public IDisk Disk { get; init; } = SystemDisk.Instance;

    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>Called with each stage's name before it runs, so that a test can make it fail.</summary>
    public Action<string>? FailurePoint { get; init; }

    /// <summary>What a live job checks its velocity alerts with between shots.</summary>
    public IRefineMethod? IdleMethod { get; init; } = RefineMethods.Find("flatten");

    /// <summary>
    /// A live job saves its state once a restart would have to replay so many traces, which takes a fraction of a second.
    /// </summary>
    public int SaveAfterTraces { get; init; } = 40_000;

    public bool HasModel { get; init; } = Mode != JobMode.Status;

    public bool Writes => Mode is JobMode.Live or JobMode.Replay;
}
