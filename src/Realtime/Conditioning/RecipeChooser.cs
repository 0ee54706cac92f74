using Field.Realtime.Numerics;
using Field.Realtime.Refraction;
using Field.Realtime.Statics;

namespace Field.Realtime.Conditioning;

/// <summary>Turns what the records say, and what the settings insist on, into a recipe.</summary>
internal static class RecipeChooser
{
    /// <summary>
    /// The ratios at which a new recipe is worth making the cube again. They are tightest for the record's length and the scan's range,
    /// where the old recipe would leave data out, and loosest where it would only cost time.
    /// </summary>
    private const double LengthChange = 1.1, RangeChange = 1.15, ScaleChange = 1.25, MuteChange = 1.3, CostChange = 1.5;

    private const int MostSamples = 4096;
    private const int FewestSlownesses = 48;
    private const int MostSlownesses = 192;

    // With no reflections to go by, the band in multiples of the first arrivals' frequency. Ground roll lies below it.
    private const double HighCutRatio = 2.3, LowCutRatio = 0.75;

    /// <summary>The reflections' dominant frequency over the geometric middle of their band: the low end has more signal.</summary>
    private const double DominantShare = 0.85;

    /// <summary>At the high cut. The kernel interpolates linearly, and this leaves it eight at the dominant frequency.</summary>
    private const double SamplesPerCycle = 3.5;

    // The scan reaches beyond the background's stacking velocities by these ratios, to hold the swings under a lens.
    private const double SlowMargin = 0.72, FastMargin = 1.4;

    // Until there is a background, the scan is a wide guess from the direct and far first breaks. A direct wave faster than FastestDirect
    // may be a refraction that hides slower ground.
    private const double SlowOfDirect = 0.65, FastestDirect = 2000, FastOfDirect = 3, FastOfFar = 1.6;

    // In m/s: no ground stacks outside these.
    private const int SlowestScan = 50, FastestScan = 9000;

    /// <summary>Supergathers in the longest offset: two to each node of the model.</summary>
    private const int GathersPerOffset = 30;

    /// <summary>On a patch each has a node, and the cost of a search grows with the square of their number.</summary>
    private const int CellsPerOffset = 12;

    /// <summary>The scan's steps are no more than 2%, however little moveout there is.</summary>
    private const double CoarsestStep = 0.02;

    /// <param name="found">The slowest and fastest stacking velocity of the line's background, once a cube has shown them.</param>
    public static Recipe Choose(
        RecordSurvey survey, ImagingSettings settings, double binWidth, (double Slowest, double Fastest)? found, bool isPatch = false)
    {
        double nyquist = 0.5 / survey.SampleInterval, end = Math.Max(survey.RecordEnd, 8 * survey.SampleInterval);
        double arrivals = Math.Min(Math.Max(double.IsFinite(survey.Frequency) ? survey.Frequency : nyquist / 5, 8 / end), nyquist / 2);
        arrivals = Ladder(arrivals, 8);
        ReflectionBand band = survey.Band ?? new(LowCutRatio * arrivals, HighCutRatio * arrivals);
        double highCut = Math.Min(settings.HighCutHz ?? Ladder(double.MinNumber(band.High, survey.TopFrequency), 8), 0.8 * nyquist);
        double lowCut = Math.Min(settings.LowCutHz ?? Ladder(band.Low, 8), 0.8 * highCut);
        double frequency = Ladder(DominantShare * Math.Sqrt(band.Low * band.High), 8);
        frequency = Math.Clamp(frequency, Math.Min(1.2 * lowCut, highCut), highCut);

        int decimation = (int)Math.Max(
            1 / (SamplesPerCycle * highCut * survey.SampleInterval), Math.Ceiling(end / survey.SampleInterval / MostSamples));
        double step = decimation * survey.SampleInterval, maxOffset = Math.Max(settings.MaxOffsetM ?? survey.MaxOffset, 4 * binWidth);
        double direct = Ladder(survey.SurfaceVelocity, 16);

        double slowest = found is { } low ? SlowMargin * low.Slowest : SlowOfDirect * Math.Min(direct, FastestDirect);
        double fastest =
            found is { } high ? FastMargin * high.Fastest : double.MaxNumber(FastOfDirect * direct, FastOfFar * survey.FarVelocity);
        slowest = settings.SlowestMps ?? Math.Max(Ladder(slowest, 8), SlowestScan);
        fastest = Math.Max(settings.FastestMps ?? Math.Min(Ladder(fastest, 8), FastestScan), 1.2 * slowest);

        (NearSurface ground, double rock) = survey.Ground.Read(
            settings.Statics, SectionGrid.For(binWidth, maxOffset), 1 / arrivals, direct, settings.WaterDepthM > 0);
        rock = settings.ReplacementMps ?? Ladder(rock, 32);
        // Supplied statics are to a datum of their own, which is where they would be without weathering.
        double level = survey.Elevation + (ground.Use == StaticsSource.Supplied ? rock * survey.Ground.SuppliedStatic : 0);
        Recipe recipe = new()
        {
            Time = new Axis(0, step, (int)((end / step) + 1.001)),
            LowCut = lowCut,
            HighCut = Math.Min(highCut, 0.4 / step),
            Period = 1 / frequency,
            ArrivalPeriod = 1 / arrivals,
            Coherent = survey.Band,
            LogSlowness = Scan(slowest, fastest, frequency, maxOffset, end),
            MaxOffset = maxOffset,
            BinsPerGather = Math.Max(
                1, (int)Math.Round((settings.SupergatherM ?? (maxOffset / (isPatch ? CellsPerOffset : GathersPerOffset))) / binWidth)),
            SurfaceVelocity = direct,
            SlowestReflection = settings.SlowestMps is null && double.IsFinite(survey.DirectVelocity)
                ? LinearNoise.RollOfDirect * Math.Min(direct, FastestDirect) : 0,
            Datum = settings.DatumM ?? (double.IsFinite(level) ? Math.Round(level, survey.IsShort ? 1 : 0) : null),
            ReplacementVelocity = rock,
            Ground = ground with { WeatheringVelocity = Math.Min(ground.WeatheringVelocity, NearSurface.MostOfRock * rock) },
        };
        return recipe with { Cleaning = Cleaning.Choose(recipe, survey.Runs, settings.Conditioning) };
    }

    /// <summary>Whether a cube made with one recipe should be made again with the other. Small differences are not worth it.</summary>
    public static bool Differ(Recipe old, Recipe next) =>
        Apart(old.Period, next.Period, ScaleChange) || Apart(old.MaxOffset, next.MaxOffset, ScaleChange)
        || Apart(old.Time.Last, next.Time.Last, LengthChange) || Apart(old.SurfaceVelocity, next.SurfaceVelocity, MuteChange)
        || next.Slowest < old.Slowest / RangeChange || next.Fastest > RangeChange * old.Fastest
        || Apart(old.LogSlowness.Step, next.LogSlowness.Step, CostChange) || old.LogSlowness.Count > CostChange * next.LogSlowness.Count
        || Apart(old.Cleaning.FanSpeed, next.Cleaning.FanSpeed, CostChange)
        || old.Datum.HasValue != next.Datum.HasValue || Apart(old.ReplacementVelocity, next.ReplacementVelocity, RangeChange)
        || Apart(old.Ground.WeatheringVelocity, next.Ground.WeatheringVelocity, CostChange)
        || (old.Ground.Use, old.Ground.HasLayer, old.Ground.HolesReachRock) != (next.Ground.Use, next.Ground.HasLayer,
        next.Ground.HolesReachRock);

    // One step changes the far trace's time by under half a period where that change is greatest: at the stretch limit.
    private static Axis Scan(double slowest, double fastest, double frequency, double maxOffset, double end)
    {
        double farTime = Math.Min(maxOffset / Math.Sqrt(slowest * fastest) * 1.35, end), range = Math.Log(fastest / slowest);
        double step = Math.Min(0.25 / (frequency * 0.55 * farTime), CoarsestStep);
        int count = Math.Clamp((int)Math.Ceiling(range / step / 8) * 8, FewestSlownesses, MostSlownesses);
        return new Axis(-Math.Log(fastest), range / (count - 1), count);
    }

    // Rounding to a few steps an octave lets different sample shots of one line arrive at the same recipe.
    private static double Ladder(double value, int stepsPerOctave) =>
        Math.Pow(2, Math.Round(Math.Log2(value) * stepsPerOctave) / stepsPerOctave);

    private static bool Apart(double a, double b, double ratio) => a > ratio * b || b > ratio * a;
}
