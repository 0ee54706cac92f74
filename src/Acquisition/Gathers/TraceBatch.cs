using Field.Acquisition.Formats;

namespace Field.Acquisition.Gathers;

/// <summary>A trace that is to be gathered into a shot.</summary>
/// <param name="Twin">Counts the traces before it in its file that nothing but their channel numbers tell from it.</param>
internal readonly record struct KeyedTrace(ShotKey Key, int Twin, Trace Trace);

/// <summary>Some megabytes of a file whose traces do not come shot by shot. A file is always cut into the same batches.</summary>
internal sealed record TraceBatch(string Origin, IReadOnlyList<KeyedTrace> Traces, ImmutableArray<string> Warnings)
{
    /// <summary>As <see cref="FileSummary.Records"/> counts them.</summary>
    public int Records => Traces.Count(keyed => keyed.Trace.StartsRecord);

    /// <summary>The file is so short that it may yet turn out to be the start of a shot record, which is this whole so far.</summary>
    public Wholeness? AsShot { get; init; }
}
