using Field.Plots;
using Field.Realtime.Engine;
using Field.Realtime.Shots;

namespace Field.Office;

/// <summary>The names, in lower case, are exported.</summary>
internal enum ShotGrade
{
    Good,

    /// <summary>Noisy, suspect, partly miswired or outside the contract, but still in the fold and the model.</summary>
    Poor,

    /// <summary>It waits for its geometry.</summary>
    Unplaced,
    Unusable,

    /// <summary>A test or a noise record.</summary>
    Test,

    /// <summary>It is uncorrelated, and waits for a pilot.</summary>
    Held,
}

internal static class ShotGrades
{
    extension(ShotSummary shot)
    {
        public ShotGrade Grade => shot.IsTest ? ShotGrade.Test
            : shot.IsHeld ? ShotGrade.Held
            : (shot.Faults & ShotVerdict.Spoiling) != 0 ? ShotGrade.Unusable
            : !shot.IsPlaced ? ShotGrade.Unplaced
            : shot.Faults == ShotFaults.None ? ShotGrade.Good : ShotGrade.Poor;

        public bool IsUsable => shot.Grade < ShotGrade.Unusable;

        /// <summary>Why it is unusable, without the faults that alone would not make it so.</summary>
        public string Spoilers => string.Join(' ', Labels.Flags(shot.Faults & ShotVerdict.Spoiling));

        public int UnusableTraces => shot.FaultyTraces.Count(trace => !trace.Usable);
    }
}
