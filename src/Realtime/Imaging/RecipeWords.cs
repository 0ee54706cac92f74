using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Semblance;
using Field.Realtime.Statics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>What the imaging chose, in words for the user.</summary>
internal static class RecipeWords
{
    public static string Datum(GatherLayout layout) => layout.Statics.Datum is { Floats: true } datum
        ? $"floating, from elevation {layout.Frame.Unit.Describe(datum.Nodes.Values.Min())} to "
        + $"{layout.Frame.Unit.Describe(datum.Nodes.Values.Max())}, "
            + Replacement(datum, layout.Frame.Unit)
        : Flat(layout.Statics.Datum, layout.Frame.Unit);

    public static string Flat(Datum datum, SurveyUnit unit) =>
        datum.Flat is { } elevation ? $"flat at elevation {unit.Describe(elevation)}, {Replacement(datum, unit)}" : "the surface";

    public static ImmutableArray<Inference> List(GatherLayout layout, double spacing, Layering layers)
    {
        Recipe recipe = layout.Recipe;
        SurveyUnit unit = layout.Frame.Unit;
        return
        [
            new("Dominant frequency", $"{1 / recipe.Period:0} Hz"),
            new("Filter", $"{recipe.LowCut:0} to {recipe.HighCut:0} Hz, analysed at {1000 * recipe.Time.Step:0.###} ms"),
            new("Coherent reflections", recipe.Coherent is { } band ? $"{band.Low:0} to {band.High:0} Hz" : "none found in the shots"),
            new("Deconvolution", Describe(recipe.Cleaning.Deconvolution)),
            new("Linear noise", Describe(recipe.Cleaning, unit)),
            new("Noise bursts", recipe.Cleaning.WeighsBursts ? "weighed down" : "left as they are"),
            new("Mute", $"until {1000 * (recipe.MuteLag + recipe.Period):0} ms after the first break, and at 50% stretch"),
            new("Gain window", $"{1000 * recipe.GainWindow:0} ms"),
            new("Datum", Datum(layout)),
            .. recipe.Ground.IsLand ? Statics(layout.Statics, layout.Frame) : [],
            new("Velocity scan",
                $"{unit.Describe(recipe.Slowest)}/s to {unit.Describe(recipe.Fastest)}/s in {recipe.LogSlowness.Count} steps"),
            new("Longest useful offset", unit.Describe(recipe.MaxOffset)),
            new("Supergather", $"{recipe.BinsPerGather} bins, {unit.Describe(layout.Width)}"),
            new("Model spacing", $"{unit.Describe(spacing)}, {layers.Count} layers"),
        ];
    }

    private static string Describe(Deconvolution deconvolution)
    {
        string length = $"{1000 * deconvolution.Step * (deconvolution.Taps.Length - 1):0} ms long";
        return deconvolution.Kind switch
        {
            DeconvolutionKind.Spiking => $"spiking, {length}",
            DeconvolutionKind.Predictive => $"predictive, with a gap of {1000 * deconvolution.Gap:0.#} ms, {length}",
            DeconvolutionKind.Whitening => "zero-phase whitening",
            _ => "none",
        };
    }

    private static string Describe(Cleaning cleaning, SurveyUnit unit)
    {
        (string Words, double Speed)[] parts =
        [
            ("guided waves at", cleaning.Noise.GuidedWaves), ("ground roll at", cleaning.Noise.GroundRoll),
            ("air wave at", cleaning.Noise.AirWave), ("filtered out up to", cleaning.FanSpeed),
            ("aliased, and weighed down in the cone of", cleaning.ConeSpeed),
        ];
        string words = string.Join("; ", parts.Where(part => part.Speed > 0).Select(part => $"{part.Words} {unit.Describe(part.Speed)}/s"));
        return words.Length > 0 ? words : "none taken out";
    }

    private static string Replacement(Datum datum, SurveyUnit unit) => $"replacement velocity {unit.Describe(datum.Velocity)}/s";

    private static IEnumerable<Inference> Statics(StaticsTable table, LineFrame frame)
    {
        bool isFitted = frame.IsAreal || table.Section.Parts.Values.Any(part => part.IsUsed);
        string byField = table.Ground.HolesReachRock ? "from elevations and upholes" : "from elevations";
        yield return new("Statics", table.Ground switch
        {
            { Use: StaticsSource.Supplied } => "as supplied",
            { Use: StaticsSource.Field } => byField,
            _ when !isFitted => byField,
            _ when !frame.IsAreal => "from the near-surface section",
            { HasLayer: true } => "from the first breaks",
            _ => "from the first breaks, which show no weathered layer, so only between nearby stations",
        });
        if (!frame.IsAreal && table.Ground.Use != StaticsSource.Field)
            yield return new("Near-surface section", table.Section.Describe(frame));
        yield return new("Weathering velocity", $"{frame.Unit.Describe(table.Ground.WeatheringVelocity)}/s, {table.Ground.EvidenceWords}");
    }
}
