using Field.Acquisition;

namespace Field.Realtime.Conditioning;

/// <summary>Field statics: moving a source or receiver straight up or down to the datum.</summary>
internal static class Statics
{
    /// <summary>Seconds to add to a trace's times for one of its two ends.</summary>
    public static double ToDatum(Site site, Recipe recipe)
    {
        double toSurface = site.UpholeTime is > 0 and var uphole ? uphole : Math.Max(site.Depth ?? 0, 0) / recipe.ReplacementVelocity;
        return toSurface - (((site.Elevation - recipe.Datum) ?? 0) / recipe.ReplacementVelocity);
    }

    /// <summary>Metres by which the source or receiver itself stands above the datum.</summary>
    public static double Height(Site site, Recipe recipe) => ((site.Elevation - recipe.Datum) ?? 0) - Math.Max(site.Depth ?? 0, 0);
}
