namespace Field.Acquisition;

/// <summary>One shot as recorded: <c>Samples[i]</c> belongs to <c>Header.Traces[i]</c> and is descaled where the format says how.</summary>
internal sealed record ShotRecord(ShotHeader Header, IReadOnlyList<ReadOnlyMemory<float>> Samples)
{
    /// <summary>One for each of <see cref="ShotHeader.Auxiliaries"/>. They are never recycled.</summary>
    public ImmutableArray<ReadOnlyMemory<float>> AuxSamples { get; init; } = [];

    /// <summary>What the reader had to assume or put right, in sentences for the crew.</summary>
    public ImmutableArray<string> Warnings { get; init; } = [];

    /// <summary>The warning that tells of lost traces, where its file was damaged.</summary>
    public string? Damage { get; init; }

    /// <summary>For the last user of a record: gives its samples' memory to later shots. They must not be read after it.</summary>
    public void Recycle() => (Samples as PooledTraces)?.Recycle();
}
