using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;

namespace Field.Realtime.Imaging;

/// <summary>The geophysicist's mutes, on traces after moveout. Each fades over one period on its live side.</summary>
internal static class StackMutes
{
    public static void Apply(Guidance guidance, Recipe recipe, double offset, Span<float> trace)
    {
        double top = guidance.TopMute.IsEmpty ? double.NegativeInfinity : TimeAt(guidance.TopMute, offset);
        bool isInner = !guidance.InnerMute.IsEmpty && offset <= guidance.InnerMute[^1].Offset;
        double bottom = isInner ? TimeAt(guidance.InnerMute, offset) : double.PositiveInfinity;
        if (guidance.TopMute.IsEmpty && !isInner)
            return;
        Axis time = recipe.Time;
        for (int i = 0; i < time.Count; i++)
            trace[i] *= (float)Math.Clamp(Math.Min(time[i] - top, bottom - time[i]) / recipe.Period, 0, 1);
    }

    /// <summary>Straight between the corners, and level beyond them.</summary>
    public static double TimeAt(ImmutableArray<MutePoint> mute, double offset)
    {
        int after = mute.Count(corner => corner.Offset <= offset);
        if (after == 0 || after == mute.Length)
            return mute[after == 0 ? 0 : ^1].Time;
        (MutePoint near, MutePoint far) = (mute[after - 1], mute[after]);
        return double.Lerp(near.Time, far.Time, (offset - near.Offset) / (far.Offset - near.Offset));
    }
}
