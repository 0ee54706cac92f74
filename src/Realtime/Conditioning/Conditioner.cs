using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Conditioning;

/// <summary>
/// Prepares a shot for the cube and the stack. Each trace is shifted, muted and filtered. Loud noise is then brought down, so that it
/// does not leak into its neighbours; linear noise is filtered out; and all is gained. The gain would restore the loud noise, so that
/// is weighed down once more.
/// </summary>
internal sealed class Conditioner(Recipe recipe, KernelWidth width)
{
    private readonly float[] taps = TraceFilter.Design(recipe);
    private readonly Worker?[] workers = new Worker?[Cores.Count];

    /// <param name="shot">Its usable traces in the record's order, which is taken to be their order on the ground.</param>
    /// <param name="outputs">Room for each on the recipe's time axis, or none for one that is only wanted as a neighbour.</param>
    /// <returns>The time of each one's mute, or NaN where nothing is live.</returns>
    public double[] Apply(RawTrace[] shot, Memory<float>[] outputs)
    {
        bool mixes = recipe.Cleaning.FanSpeed > 0;
        PooledFloats room = new();
        Memory<float>[] unmixed = Array.ConvertAll(outputs, output => mixes || output.IsEmpty ? room.Take(recipe.Time.Count) : output);
        var traces = new FilteredTrace[shot.Length];
        using NoiseWeights weights = new(recipe, shot.Length, width);
        Cores.For(shot.Length, (worker, i) =>
        {
            traces[i] = Of(worker).Filter.Apply(shot[i], unmixed[i]);
            weights.Measure(i, traces[i]);
        });
        weights.FindQuiet();
        Cores.For(shot.Length, (_, i) =>
        {
            weights.Weigh(i, shot[i]);
            weights.Apply(i, unmixed[i].Span);
        });
        Cores.For(shot.Length, (worker, i) =>
        {
            if (!traces[i].IsLive || outputs[i].IsEmpty)
                return;
            Span<float> output = outputs[i].Span;
            Of(worker).Fan?.Apply(shot, traces, i, output);
            Of(worker).Gain.Apply(output[traces[i].First..traces[i].End]);
            weights.Apply(i, output);
        });
        room.Recycle();
        return Array.ConvertAll(traces, trace => trace.IsLive ? recipe.Time[trace.First] + (recipe.Period / 2) : double.NaN);
    }

    private Worker Of(int worker) => workers[worker] ??= new(
        new(recipe, taps, width),
        recipe.Cleaning.FanSpeed > 0 ? new(recipe, width) : null,
        new(recipe.Time.Count, (int)(recipe.GainWindow / recipe.Time.Step), width));

    /// <summary>Each of the <see cref="Cores"/> has its own, since they have scratch memory.</summary>
    private sealed record Worker(TraceFilter Filter, FanFilter? Fan, AutomaticGain Gain);
}
