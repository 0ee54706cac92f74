using System.Buffers;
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
    public float[] Apply(ArraySegment<RawTrace> shot, ArraySegment<Memory<float>> outputs)
    {
        bool mixes = recipe.Cleaning.FanSpeed > 0;
        PooledFloats room = new();
        ArraySegment<FilteredTrace> traces = new(ArrayPool<FilteredTrace>.Shared.Rent(shot.Count), 0, shot.Count);
        for (int i = 0; i < shot.Count; i++)
            traces[i] = new(mixes || outputs[i].IsEmpty ? room.Take(recipe.Time.Count) : outputs[i], 0, 0, 0);
        using NoiseWeights weights = new(recipe, shot.Count, width);
        Cores.For(shot.Count, (worker, i) =>
        {
            traces[i] = Of(worker).Filter.Apply(shot[i], traces[i].Samples);
            weights.Measure(i, traces[i]);
        });
        weights.FindQuiet();
        float[] mutes = new float[shot.Count];
        for (int i = 0; i < shot.Count; i++)
        {
            weights.Weigh(i, shot[i]);
            mutes[i] = traces[i].IsLive ? (float)(recipe.Time[traces[i].First] + (recipe.Period / 2)) : float.NaN;
            if (traces[i].IsLive)
                weights.Apply(i, traces[i].Samples.Span);
        }
        Cores.For(shot.Count, (worker, i) =>
        {
            if (!traces[i].IsLive || outputs[i].IsEmpty)
                return;
            Span<float> output = outputs[i].Span;
            Of(worker).Fan?.Apply(shot, traces, i, output);
            Of(worker).Gain.Apply(output[traces[i].First..traces[i].End]);
            weights.Apply(i, output);
        });
        room.Recycle();
        ArrayPool<FilteredTrace>.Shared.Return(traces.Array!, clearArray: true);
        return mutes;
    }

    private Worker Of(int worker) => workers[worker] ??= new(
        new(recipe, taps, width),
        recipe.Cleaning.FanSpeed > 0 ? new(recipe, width) : null,
        new(recipe.Time.Count, (int)(recipe.GainWindow / recipe.Time.Step), width));

    /// <summary>Each of the <see cref="Cores"/> has its own, since they have scratch memory.</summary>
    private sealed record Worker(TraceFilter Filter, FanFilter? Fan, AutomaticGain Gain);
}
