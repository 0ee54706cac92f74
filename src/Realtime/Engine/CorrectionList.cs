using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;

namespace Field.Realtime.Engine;

/// <summary>The corrections that were asked for together, as the commands, the screen and the report list them.</summary>
internal sealed record ListedCorrection(int Number, DateTime? At, string Text);

/// <summary>What a list of corrections, oldest first, comes to.</summary>
internal static class CorrectionList
{
    extension(IEnumerable<Correction> corrections)
    {
        public IEnumerable<Correction> Of(int shotId) => corrections.Where(correction => correction.ShotId == shotId);

        public T? Latest<T>() where T : Correction => corrections.OfType<T>().LastOrDefault();

        public IEnumerable<ListedCorrection> Listed() => corrections.GroupBy(correction => correction.Number)
            .Select(made => new ListedCorrection(made.Key, made.First().At, Describe([.. made])));

        /// <summary>The line's settings with those that have been overruled.</summary>
        public ImagingSettings Over(ImagingSettings settings)
        {
            if (corrections.Latest<Correction.Band>() is { } band)
                settings = settings with { LowCutHz = band.LowCutHz, HighCutHz = band.HighCutHz };
            if (corrections.Latest<Correction.SpeedLimits>() is { } limits)
                settings = settings with { SlowestMps = limits.SlowestMps, FastestMps = limits.FastestMps };
            if (corrections.Latest<Correction.StackChoice>() is { } choice)
                settings = settings with { StackWith = choice.With };
            return settings;
        }

        public Guidance ToGuidance()
        {
            ImmutableArray<MutePoint> Mute(bool isInner) =>
                corrections.OfType<Correction.Mute>().LastOrDefault(mute => mute.IsInner == isInner)?.Points ?? [];
            return new([.. corrections.OfType<Correction.Velocity>().Select(given => given.Pick)], Mute(false), Mute(true));
        }
    }

    extension(LineSnapshot line)
    {
        /// <summary>What an export says of how it was made.</summary>
        public string Handling => line.Corrections.IsEmpty ? "without picking or review" : "with the corrections in edits.csv";

        /// <summary>The records that the geophysicist has marked as tests, in order of arrival.</summary>
        public ImmutableArray<(ShotSummary Shot, string Label)> ParameterTests
        {
            get
            {
                var uses = line.Corrections.OfType<Correction.Use>().ToLookup(use => use.ShotId);
                return uses.Count == 0 ? [] : [.. from shot in line.Shots
                                                  let use = uses[shot.Id].LastOrDefault()
                                                  where shot.IsTest && use is { IsTest: true }
                                                  select (shot, use.Label)];
            }
        }
    }

    private static string Describe(Correction[] made)
    {
        const int MostClauses = 3;
        int breaks = made.OfType<Correction.FirstBreaks>().Sum(given => given.Breaks.Length);
        string[] clauses = [.. made
            .GroupBy(one => one is Correction.FirstBreaks && breaks > 1 ? $"{breaks:N0} first breaks given" : one.Text, one => one.Ffid)
            .Select(alike => alike.OfType<int>().ToArray() is [_, ..] ffids ? $"{Words.Records(ffids)}: {alike.Key}" : alike.Key)];
        string text = string.Join("; ", clauses.Take(MostClauses)) + (clauses.Length > MostClauses ? "; and more" : "");
        return text.Length == 0 ? text : char.ToUpperInvariant(text[0]) + text[1..];
    }
}
