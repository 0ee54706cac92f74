using Field.Realtime.Alerts;
using Field.Realtime.Numerics;
using Field.Realtime.Statics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>One bin of the brute stack.</summary>
internal sealed record StackTrace(int Bin, double Along, int Fold, float[] Samples) : IAlongLine
{
    /// <summary>The same stacked with elevation statics alone; null at sea, on a patch, and for a refined model.</summary>
    public float[]? ElevationOnly { get; init; }

    /// <summary>With the same change made to both.</summary>
    public StackTrace Changed(Func<float[], float[]> change) =>
        this with { Samples = change(Samples), ElevationOnly = ElevationOnly is { } twin ? change(twin) : null };
}

/// <summary>The brute stack, in order along the line. Bins with no usable trace are left out.</summary>
internal sealed record StackSection(Axis Time, AlongLine<StackTrace> Traces)
{
    /// <summary>With elevation statics alone.</summary>
    public StackSection ElevationOnly() =>
        this with { Traces = Traces.Changed(trace => trace with { Samples = trace.ElevationOnly ?? trace.Samples }) };
}

/// <summary>One revision of the velocity model, with the stack that it gives and what it has to report.</summary>
/// <param name="NewestShotId">The latest arrival that it includes.</param>
/// <param name="Datum">The reference of time zero and depth zero, in words.</param>
/// <param name="StackPower">Mean semblance along the model's stacking velocities.</param>
internal sealed record LineImage(
    int Revision,
    int NewestShotId,
    string Method,
    string Datum,
    double StackPower,
    VelocityModel Model,
    StackSection Stack,
    ImmutableArray<Finding> Findings,
    ImmutableArray<Inference> Inferred)
{
    /// <summary>What its times and depths count from. Null for a model that was stored on a flat datum.</summary>
    public Datum? Floating { get; init; }

    /// <summary>The live line's; null at sea.</summary>
    public StaticsTable? Statics { get; init; }

    /// <summary>Null on a patch, and for a refined model.</summary>
    public MigratedSection? Migrated { get; init; }

    /// <summary>A patch has its model and stack here, and only their axes in <see cref="Model"/> and <see cref="Stack"/>.</summary>
    public Patch.PatchVolume? Volume { get; init; }
}
