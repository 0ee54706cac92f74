using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Semblance;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>What the imaging chose, in words for the user.</summary>
internal static class RecipeWords
{
    public static string Datum(GatherLayout layout) => layout.Recipe.Datum is { } elevation
        ? $"flat at elevation {layout.Frame.Unit.Describe(elevation)}, "
            + $"replacement velocity {layout.Frame.Unit.Describe(layout.Recipe.ReplacementVelocity)}/s"
        : "the surface";

    public static ImmutableArray<Inference> List(GatherLayout layout, SlownessField field)
    {
        Recipe recipe = layout.Recipe;
        SurveyUnit unit = layout.Frame.Unit;
        return
        [
            new("Dominant frequency", $"{1 / recipe.Period:0} Hz"),
            new("Filter", $"{recipe.LowCut:0} to {recipe.HighCut:0} Hz, analysed at {1000 * recipe.Time.Step:0.###} ms"),
            new("Mute", $"until {1000 * (recipe.MuteLag + recipe.Period):0} ms after the first break, and at 50% stretch"),
            new("Gain window", $"{1000 * recipe.GainWindow:0} ms"),
            new("Datum", Datum(layout)),
            new("Velocity scan",
                $"{unit.Describe(recipe.Slowest)}/s to {unit.Describe(recipe.Fastest)}/s in {recipe.LogSlowness.Count} steps"),
            new("Longest useful offset", unit.Describe(recipe.MaxOffset)),
            new("Supergather", $"{recipe.BinsPerGather} bins, {unit.Describe(layout.Width)}"),
            new("Model spacing", $"{unit.Describe(field.Spacing)}, {field.Layers.Count} layers"),
        ];
    }
}
