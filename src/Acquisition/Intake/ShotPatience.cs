using Field.Acquisition.Formats;
using Field.Acquisition.Gathers;

namespace Field.Acquisition.Intake;

/// <summary>
/// How long a file must stand still before its last shot is believed to be whole. It learns the recorder's habits, so that a wrong
/// count in the header or a dead last channel delays the first shot and not every one.
/// </summary>
internal sealed class ShotPatience(IntakeSettings settings)
{
    private (int Traces, bool WasShort, bool EndedInZero) last;
    private bool hasSeenGathers;

    /// <summary>One receiver's traces of one shot are a small gather, or a record that has only just been begun.</summary>
    public double SecondsFor(TraceBatch batch) => (hasSeenGathers ? null : batch.AsShot) switch
    {
        null or Wholeness.Counted => settings.SettleSeconds,
        Wholeness.Unknown when last.Traces == 0 => settings.DoubtSeconds,
        _ => settings.StallSeconds,
    };

    public double SecondsFor(FoundShot shot, bool isPreallocated)
    {
        int traces = shot.Record.Samples.Count;
        double wait = shot.Wholeness switch
        {
            Wholeness.Counted => settings.SettleSeconds,
            Wholeness.Short when traces == last.Traces && last.WasShort => settings.SettleSeconds,
            Wholeness.Unknown when traces == last.Traces => settings.SettleSeconds,
            Wholeness.Unknown when traces > last.Traces => settings.DoubtSeconds,
            _ => settings.StallSeconds,
        };
        // A dead channel is zero throughout; a trace that turns to zeros part way is likelier to be half written.
        bool looksUnfilled = isPreallocated || shot.Record.Samples[^1].Span.ContainsAnyExcept(0f);
        double forZeros = (shot.EndsInZero, looksUnfilled, last.EndedInZero) switch
        {
            (true, true, false) => settings.StallSeconds,
            (true, false, false) => settings.DoubtSeconds,
            (true, true, true) when isPreallocated => settings.DoubtSeconds,
            _ => 0,
        };
        return Math.Max(wait, forZeros);
    }

    public void Learn(TraceBatch batch) => hasSeenGathers |= batch.AsShot is null;

    public void Learn(FoundShot shot) => last = (shot.Record.Header.Traces.Length, shot.Wholeness == Wholeness.Short, shot.EndsInZero);
}
