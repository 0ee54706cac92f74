using Field.Acquisition;

namespace Field.Realtime.Conditioning;

/// <summary>Whose velocities the stack is made with. The names, in lower case, are settings and are stored.</summary>
internal enum StackVelocities { Model, Expected }

/// <summary>A stacking velocity in m/s that the geophysicist gives for a place on the map and a two-way time.</summary>
internal readonly record struct VelocityPick(Point Place, double Time, double Speed);

/// <summary>A corner of a mute, in metres and in seconds after moveout.</summary>
internal readonly record struct MutePoint(double Offset, double Time);

/// <summary>What the geophysicist has told the imaging that needs no new cube.</summary>
/// <param name="TopMute">In order of offset, as is the inner one. Either may be empty.</param>
internal sealed record Guidance(ImmutableArray<VelocityPick> Picks, ImmutableArray<MutePoint> TopMute, ImmutableArray<MutePoint> InnerMute)
{
    public static Guidance None { get; } = new([], [], []);

    public bool HasMutesOf(Guidance other) => TopMute.SequenceEqual(other.TopMute) && InnerMute.SequenceEqual(other.InnerMute);

    public bool IsSameAs(Guidance other) => Picks.SequenceEqual(other.Picks) && HasMutesOf(other);
}
