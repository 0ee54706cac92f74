using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;
using Field.Realtime.Statics;

namespace Field.Realtime.Imaging;

/// <summary>Conditions shots as the stack does, with the recipe and the statics of one moment. One thread at a time may use it.</summary>
internal interface IStackConditioner
{
    Axis Time { get; }

    /// <summary>The traces' times count from it, under the centre of each one's bin.</summary>
    Datum Datum { get; }

    /// <summary>The traces that the stack takes, each with its place in the record. The samples hold until the next trace.</summary>
    IEnumerable<(int Trace, ReadOnlyMemory<float> Samples)> Apply(CheckedShot shot);
}

internal sealed class StackConditioner(GatherLayout layout) : IStackConditioner
{
    private readonly Conditioner conditioner = new(layout.Recipe, KernelWidths.Widest);

    public Axis Time => layout.Recipe.Time;

    public Datum Datum => layout.Statics.Datum;

    public IEnumerable<(int Trace, ReadOnlyMemory<float> Samples)> Apply(CheckedShot shot)
    {
        using ConditionedShot conditioned = new(shot, layout, conditioner);
        foreach (ConditionedTrace trace in conditioned.Traces)
            yield return (trace.Index, trace.Samples);
    }
}
