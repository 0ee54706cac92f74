using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Conditioning;

/// <summary>The part of a recipe that sharpens the wavelet and takes out noise. As it is first made, it does neither.</summary>
internal sealed record Cleaning
{
    /// <summary>The predictor is so many periods long, which takes in a wavelet's ringing and little of the beds.</summary>
    private const double OperatorPeriods = 3;

    /// <summary>The traces that it is designed on pass from this share of the low cut, so that the ground roll is heard.</summary>
    private const double DesignCut = 1 / 3.0;

    public Deconvolution Deconvolution { get; init; } = Deconvolution.None;

    public LinearNoise Noise { get; init; }

    /// <summary>The usual distance between receivers.</summary>
    public double Spacing { get; init; }

    /// <summary>Waves of this speed and less are filtered out; 0 for no filter.</summary>
    public double FanSpeed { get; init; }

    /// <summary>Behind this speed lies a wave that is too aliased to filter; 0 for none.</summary>
    public double ConeSpeed { get; init; }

    public bool WeighsBursts { get; init; }

    /// <param name="recipe">With no cleaning yet.</param>
    public static Cleaning Choose(Recipe recipe, TraceRuns runs, ConditioningSettings settings)
    {
        if (runs.All.Length == 0 || !(runs.Spacing > 0))
            return new() { WeighsBursts = settings.Bursts };
        double step = recipe.Time.Step;
        Recipe wide = recipe with { LowCut = DesignCut * recipe.LowCut, HighCut = 0.5 / step };
        float[][] traces = [.. Gained(runs, wide).SelectMany(run => run).Select(trace => trace.Samples)];
        int length = Math.Clamp((int)(OperatorPeriods * recipe.Period / step), 1, 1 + (recipe.Time.Count / 4));
        Deconvolution whitening = Deconvolution.Design(DeconvolutionKind.Whitening, traces, step, 1, length);
        int gap = (int)Math.Clamp(Math.Round(((settings.GapMs / 1000) ?? (recipe.Period / 2)) / step), 1, recipe.Time.Count);

        wide = wide with { HighCut = recipe.HighCut, Cleaning = new() { Deconvolution = whitening } };
        LinearNoise noise = !settings.LinearNoise || settings.LinearNoiseMps is not null ? default
            : LinearNoise.Measure(Gained(runs, wide), step, recipe.SurfaceVelocity);
        double[] speeds = settings is { LinearNoise: true, LinearNoiseMps: { } given } ? [given] : [.. noise.Speeds];
        double fastest = speeds.DefaultIfEmpty().Max();
        return new()
        {
            Deconvolution = settings.Deconvolution switch
            {
                DeconvolutionKind.None => Deconvolution.None,
                DeconvolutionKind.Predictive => Deconvolution.Design(DeconvolutionKind.Predictive, traces, step, gap, length),
                _ => whitening with { Kind = settings.Deconvolution },
            },
            Noise = noise,
            Spacing = runs.Spacing,
            FanSpeed = IsAliased(fastest, recipe.LowCut) ? 0 : settings.LinearNoiseMps ?? Math.Min(fastest, recipe.SurfaceVelocity),
            ConeSpeed = speeds.Where(speed => IsAliased(speed, 1 / recipe.Period)).DefaultIfEmpty().Max(),
            WeighsBursts = settings.Bursts,
        };

        bool IsAliased(double speed, double frequency) => speed < 2 * frequency * runs.Spacing;
    }

    private static IEnumerable<(double Offset, float[] Samples)[]> Gained(TraceRuns runs, Recipe recipe)
    {
        TraceFilter filter = new(recipe, TraceFilter.Design(recipe), KernelWidths.Widest);
        AutomaticGain gain = new(recipe.Time.Count, (int)(recipe.GainWindow / recipe.Time.Step), KernelWidths.Widest);
        foreach (RawTrace[] run in runs.All)
        {
            List<(double, float[])> live = [];
            foreach (RawTrace raw in run)
            {
                float[] samples = new float[recipe.Time.Count];
                FilteredTrace trace = filter.Apply(raw, samples);
                if (!trace.IsLive)
                    continue;
                gain.Apply(trace.Live);
                live.Add((raw.Offset, samples));
            }
            yield return [.. live];
        }
    }
}
