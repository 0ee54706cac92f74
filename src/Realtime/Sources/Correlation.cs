using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Quality;
using Field.Realtime.Shots;

namespace Field.Realtime.Sources;

/// <summary>Turns raw sweeps into records of the listening time. It serves one record at a time, and keeps what the next can use.</summary>
internal sealed class Correlation(int threads = 1)
{
    /// <summary>Traces that are scanned at once, which bounds the room for their mended copies.</summary>
    private const int Batch = 256;

    private Correlator? kernel;
    private MainsHum? hum;

    /// <summary>The plain sum of products, as other programs give it. Recycle the result.</summary>
    public ShotRecord Plain(ShotRecord raw, Pilot pilot, int lags)
    {
        PooledTraces output = Room(raw, lags);
        Correlate(raw.Samples, pilot.Samples, output, 0);
        return Correlated(raw, pilot, output, raw.Header.Traces);
    }

    /// <summary>
    /// For the line. Spikes, clipping and hum are found first, since correlation would smear them, and spikes and hum are taken out.
    /// The pilot is scaled to a peak of 1 and the sum divided by its length, so that its own gain does not pass for the source's.
    /// </summary>
    public ShotRecord Mended(ShotRecord raw, Pilot pilot, int lags, QualitySettings settings)
    {
        ShotHeader header = raw.Header;
        float[] scaled = new float[pilot.Samples.Length];
        TensorPrimitives.Divide(pilot.Samples, TraceStatistics.Peak(pilot.Samples, Samples.Width) * scaled.Length, scaled);
        if (hum is null || hum.Sampling != (header.SampleCount, header.SampleInterval))
            hum = new MainsHum(header.SampleCount, header.SampleInterval, settings);
        PooledTraces output = Room(raw, lags);
        TraceHeader[] traces = [.. header.Traces];
        var states = new TraceState[traces.Length];
        for (int first = 0; first < traces.Length; first += Batch)
        {
            int count = Math.Min(Batch, traces.Length - first);
            ShotRecord part = new(header with { Traces = header.Traces.Slice(first, count) }, [.. raw.Samples.Skip(first).Take(count)]);
            using Gather gather = new(part, new TraceState[count]) { IsRawSweep = true };
            TraceScan.Each(gather, hum, settings);
            gather.Traces.CopyTo(states, first);
            Correlate([.. gather.Traces.Select((state, i) => state.Mended.IsEmpty ? part.Samples[i] : state.Mended)], scaled,
                output, first);
        }
        Clipping.Judge(states, header.SampleCount, settings);
        foreach ((int i, TraceState state) in states.Index())
        {
            if (!state.Mended.IsEmpty)
                TensorPrimitives.Multiply(output[i].Span, (float)state.Scale, MemoryMarshal.AsMemory(output[i]).Span);
            SensorFaults Found(TraceFaults fault, SensorFaults mark) => state.Faults.Has(fault) ? mark : 0;
            traces[i] = traces[i] with
            {
                SensorFaults = traces[i].SensorFaults | Found(TraceFaults.Spike, SensorFaults.RawSpike)
                    | Found(TraceFaults.Hum,
                        SensorFaults.RawHum | (state.Harmless.Has(TraceFaults.Hum) ? 0 : SensorFaults.RawHumIsLoud))
                    | Found(TraceFaults.Bias, SensorFaults.RawBias)
                    | Found(TraceFaults.Clipped, SensorFaults.Overscale),
            };
        }
        return Correlated(raw, pilot, output, ImmutableCollectionsMarshal.AsImmutableArray(traces));
    }

    private static PooledTraces Room(ShotRecord raw, int lags)
    {
        PooledTraces output = new();
        while (output.Count < raw.Samples.Count)
            output.Add(lags);
        return output;
    }

    private static ShotRecord Correlated(ShotRecord raw, Pilot pilot, PooledTraces samples, ImmutableArray<TraceHeader> traces)
    {
        PilotShape shape = AuxTraces.ShapeOf(pilot);
        Sweep stated = raw.Header.Marks.Sweep;
        return raw with
        {
            Samples = samples,
            Header = raw.Header with
            {
                Traces = traces,
                SampleCount = samples[0].Length,
                Delay = raw.Header.Delay - pilot.Delay,
                CorrelatedWith = pilot.Origin,
                Marks = new()
                {
                    IsVibrator = true,
                    IsCorrelated = true,
                    Sweep = stated.IsWhole && Math.Abs(stated.Seconds - shape.Seconds) < pilot.Interval ? stated
                        : new(shape.StartHz, shape.EndHz, shape.Seconds) { Shape = SweepShape.Unknown },
                },
            },
        };
    }

    private void Correlate(IReadOnlyList<ReadOnlyMemory<float>> traces, float[] pilot, PooledTraces output, int first)
    {
        int lags = output[0].Length;
        Correlator current = kernel = kernel?.IsFor(pilot, lags) == true ? kernel : new Correlator(pilot, lags, Samples.Width);
        Span<float> Into(int i) => i < traces.Count ? MemoryMarshal.AsMemory(output[first + i]).Span : [];
        void Share(int worker)
        {
            float[] room = ArrayPool<float>.Shared.Rent(current.Room);
            for (int i = 2 * worker; i < traces.Count; i += 2 * threads)
                current.Apply(traces[i].Span, i + 1 < traces.Count ? traces[i + 1].Span : [], Into(i), Into(i + 1), room);
            ArrayPool<float>.Shared.Return(room);
        }
        if (threads == 1)
            Share(0);
        else
            Parallel.For(0, threads, Share);
    }
}
