using System.IO.Compression;
using Field.Acquisition.Geometry;
using Field.Realtime.Engine;

namespace Field.Storage.Journals;

/// <summary>How a large <see cref="LineEvent.PlanChanged"/> is stored: each file as a Brotli stream. SPS shrinks some twentyfold.</summary>
internal sealed record PackedPlan(ImmutableArray<PackedPlan.PackedFile> Files, GeometrySettings Geometry) : LineEvent
{
    /// <summary>A smaller plan costs less than a few shots, and is left as earlier releases can read it.</summary>
    private const int FewestBytes = 1 << 20;

    /// <summary>Any other event is given back as it is.</summary>
    public static LineEvent Pack(LineEvent happened) =>
        happened is PlanChanged plan && plan.Files.Sum(file => (long)file.Content.Length) >= FewestBytes
            ? new PackedPlan([.. plan.Files.Select(PackedFile.Of)], plan.Geometry)
            : happened;

    /// <summary>Null where a file does not give the bytes that it claims.</summary>
    public PlanChanged? Unpack()
    {
        if (Files.Any(file => file.Length < 0) || Files.Sum(file => (long)file.Length) > PlanFile.MaxBytes)
            return null;
        ImmutableArray<PlanFile> files = [.. Files.Select(file => file.Unpack()).OfType<PlanFile>()];
        return files.Length == Files.Length ? new(files, Geometry) : null;
    }

    internal sealed record PackedFile(string Name, int Length, byte[] Packed)
    {
        public static PackedFile Of(PlanFile file)
        {
            using MemoryStream packed = new();
            using (BrotliStream packer = new(packed, CompressionLevel.Fastest, leaveOpen: true))
                packer.Write(file.Content);
            return new(file.Name, file.Content.Length, packed.ToArray());
        }

        public PlanFile? Unpack()
        {
            byte[] content = new byte[Length];
            return BrotliDecoder.TryDecompress(Packed, content, out int written) && written == Length ? new(Name, content) : null;
        }
    }
}
