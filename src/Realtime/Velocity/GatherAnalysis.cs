using Field.Realtime.Conditioning;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>The model against one supergather, at the cube's times.</summary>
/// <param name="LogSlowness">The stacking slowness that the model predicts.</param>
/// <param name="Confidence">In the interval velocity.</param>
internal sealed record GatherAnalysis(
    int Number, double Along, int Fold, double WaterDepth, float[] LogSlowness, float[] Aperture, float[] Confidence, Support Support)
{
    /// <summary>Below this a cell's confidence is given a reason, and nothing is reported from it.</summary>
    public const double LowConfidence = 0.4;

    /// <summary>Radians of phase across the offsets for a unit change of ln w: a semblance peak about 12% wide.</summary>
    private const double FullSharpness = 8;

    /// <summary>Below the last row with this share of the best fold, stacking velocity follows RMS velocity.</summary>
    private const double SoundFoldShare = 0.8;

    /// <summary>
    /// A reflection's evidence falls by a factor of e over the record's length divided by this. Set by trial on modelled lines.
    /// </summary>
    private const double EvidenceDecay = 5;

    /// <summary>The share of its confidence that a cell loses with no reflection above it. Set by trial on modelled lines.</summary>
    private const double LossWithNoneAbove = 0.35;

    public static GatherAnalysis Of(GatherSpectrum gather, MoveoutTracer tracer, Recipe recipe)
    {
        int rows = recipe.Rows.Count;
        Moveout moveout = tracer.Trace(gather.Along, gather.Census);
        Support support = Support.Of(gather, moveout, recipe);

        // Where the end of the record cuts off the far offsets, the few that are left would set the stacking slowness wandering.
        float[] slowness = tracer.Field.SlownessAt(gather.Along);
        int sound = Array.FindLastIndex(moveout.Fold, fold => fold >= SoundFoldShare * moveout.Fold.Max());
        for (int row = sound + 1; row < rows; row++)
            moveout.LogSlowness[row] = moveout.LogSlowness[sound] + (float)Math.Log(Rms(sound) / Rms(row));
        float[] confidence = Spread(support.Strength, moveout.Aperture, recipe);
        return new GatherAnalysis(
            gather.Number, gather.Along, gather.Census.Fold, gather.WaterDepth,
            moveout.LogSlowness[..rows], moveout.Aperture[..rows], confidence, support);

        double Rms(int row) => tracer.Field.Layers.Integrate(slowness, recipe.Rows[row]).Rms;
    }

    /// <summary>The reason that holds most often among the reflections that would have fixed the velocity at a row.</summary>
    public Doubt DoubtAt(int row)
    {
        if (Confidence[row] >= LowConfidence)
            return Doubt.None;
        Span<int> votes = stackalloc int[(int)Doubt.TooSlow + 1];
        Doubt most = Doubt.NoSignal;
        for (int below = row; below < Math.Min(row + 1 + (Confidence.Length / 4), Confidence.Length); below++)
        {
            if (++votes[(int)Support.Doubts[below]] > votes[(int)most])
                most = Support.Doubts[below];
        }
        return most;
    }

    // An interval velocity is known only through reflections beneath it, and sharply only if there are some above it too.
    private static float[] Spread(float[] strength, float[] aperture, Recipe recipe)
    {
        float[] confidence = new float[strength.Length];
        double keep = Math.Exp(-EvidenceDecay / strength.Length), evidence = 0, sharpest = 0;
        for (int row = strength.Length - 1; row >= 0; row--)
        {
            // However many there are, reflections with little moveout across the spread cannot make up for it.
            sharpest = Math.Max(sharpest, strength[row] > 0 ? 2 * Math.PI * aperture[row] / recipe.Period : 0);
            evidence = (keep * evidence) + strength[row];
            confidence[row] = (float)(Math.Min(1, sharpest / FullSharpness) * (1 - Math.Exp(-evidence)));
        }
        evidence = 0;
        for (int row = 0; row < strength.Length; row++)
            confidence[row] *= (float)(1 - (LossWithNoneAbove * Math.Exp(-(evidence = (keep * evidence) + strength[row]))));
        return confidence;
    }
}
