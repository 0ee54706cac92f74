using System.IO.Hashing;

namespace Field.Acquisition.Geometry;

/// <summary>The files of a plan, told as pieces of the files before. The property names are stored in job folders.</summary>
/// <param name="Before">The <see cref="PlanText.Sum"/> of the only plan that it applies to.</param>
internal sealed record PlanEdit(ulong Before, ulong After, ImmutableArray<EditedFile> Files);

/// <param name="Earlier">The index of the file that its pieces are taken from; null for a new one.</param>
internal sealed record EditedFile(string Name, int? Earlier, ImmutableArray<FilePiece> Pieces);

/// <summary>So many bytes of the earlier file, and then new ones.</summary>
internal sealed record FilePiece(int From, int Length, byte[] Added)
{
    /// <summary>About what the journal takes for a piece, beside its new bytes. No shorter stretch is worth naming.</summary>
    public const int Overhead = 32;

    /// <summary>Takes every line that it can from the earlier file, wherever it stood there.</summary>
    public static ImmutableArray<FilePiece> Between(byte[] earlier, byte[] later)
    {
        Dictionary<ulong, int> lineAt = [];
        for (int at = 0; at < earlier.Length; at += LineOf(earlier, at).Length)
            lineAt.TryAdd(XxHash3.HashToUInt64(LineOf(earlier, at)), at);

        // Whole lines only, so that the next search begins on one.
        int Shared(int from, int at) =>
            later.AsSpan(at, earlier.AsSpan(from).CommonPrefixLength(later.AsSpan(at))).LastIndexOf((byte)'\n') + 1;

        ImmutableArray<FilePiece>.Builder pieces = ImmutableArray.CreateBuilder<FilePiece>();
        (int From, int Length) kept = default;
        int firstNew = 0;
        for (int at = 0; at < later.Length;)
        {
            ReadOnlySpan<byte> line = LineOf(later, at);
            int length = lineAt.TryGetValue(XxHash3.HashToUInt64(line), out int from) ? Shared(from, at) : 0;
            if (length < Overhead)
            {
                at += line.Length;
                continue;
            }
            if (at > 0)
                pieces.Add(new(kept.From, kept.Length, later[firstNew..at]));
            kept = (from, length);
            at += length;
            firstNew = at;
        }
        pieces.Add(new(kept.From, kept.Length, later[firstNew..]));
        return pieces.DrainToImmutable();
    }

    private static ReadOnlySpan<byte> LineOf(byte[] text, int at) =>
        text.AsSpan(at).IndexOf((byte)'\n') is >= 0 and var end ? text.AsSpan(at, end + 1) : text.AsSpan(at);
}
