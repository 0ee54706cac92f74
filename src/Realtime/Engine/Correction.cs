using System.Text.Json.Serialization;
using Field.Acquisition;
using Field.Realtime.Conditioning;

namespace Field.Realtime.Engine;

/// <summary>A first break in seconds, by the record's times before any shift or static. Null takes the box's own away.</summary>
internal readonly record struct GivenBreak(int Channel, float? Time);

/// <summary>A sensor that stands so many stations farther along its cable than its channel is said to.</summary>
internal readonly record struct MovedChannel(int Channel, int Stations);

/// <summary>
/// One thing in which the geophysicist overrules the box, in metres and seconds. Of two that say the same kind of thing, the later holds.
/// The kinds' and the properties' names are stored in job folders.
/// </summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
[JsonDerivedType(typeof(TimeShift), "time_shift")]
[JsonDerivedType(typeof(SourceMove), "source")]
[JsonDerivedType(typeof(Rewiring), "rewiring")]
[JsonDerivedType(typeof(Use), "use")]
[JsonDerivedType(typeof(FirstBreaks), "first_breaks")]
[JsonDerivedType(typeof(Velocity), "velocity")]
[JsonDerivedType(typeof(Mute), "mute")]
[JsonDerivedType(typeof(Band), "band")]
[JsonDerivedType(typeof(SpeedLimits), "speed_limits")]
[JsonDerivedType(typeof(StackChoice), "stack_with")]
internal abstract record Correction
{
    /// <summary>Those that were asked for together share it, and are listed and undone as one.</summary>
    public int Number { get; init; }

    /// <summary>Null where it is about the whole line, as is <see cref="Ffid"/>.</summary>
    public int? ShotId { get; init; }

    public int? Ffid { get; init; }

    /// <summary>What it does, in the survey's unit and without naming the record.</summary>
    public string Text { get; init; } = "";

    public DateTime? At { get; init; }

    /// <summary>The checks see its record otherwise, so that must be checked again.</summary>
    public bool NeedsCheck() => this is TimeShift or SourceMove or Rewiring or Use;

    public bool IsSameAs(Correction other) => (Number, ShotId, GetType()) == (other.Number, other.ShotId, other.GetType())
        && (this as Mute)?.IsInner == (other as Mute)?.IsInner;

    /// <summary>It is added to the record's times.</summary>
    internal sealed record TimeShift(double Seconds) : Correction;

    internal sealed record SourceMove(Point To) : Correction;

    /// <summary>It counts from where any earlier one has left the channels.</summary>
    internal sealed record Rewiring(ImmutableArray<MovedChannel> Channels) : Correction;

    /// <summary>The record is a parameter test, or is production whatever its recorder said.</summary>
    internal sealed record Use(bool IsTest, string Label) : Correction;

    internal sealed record FirstBreaks(ImmutableArray<GivenBreak> Breaks) : Correction;

    internal sealed record Velocity(VelocityPick Pick) : Correction;

    internal sealed record Mute(bool IsInner, ImmutableArray<MutePoint> Points) : Correction;

    internal sealed record Band(double LowCutHz, double HighCutHz) : Correction;

    /// <summary>Null leaves a limit to the records.</summary>
    internal sealed record SpeedLimits(double? SlowestMps, double? FastestMps) : Correction;

    internal sealed record StackChoice(StackVelocities With) : Correction;
}
