using System.IO.Hashing;

namespace Field.Acquisition.Geometry;

/// <summary>
/// A job's own copy of its plan's files, with the settings that they are read by. It never changes. What is appended to a file is kept
/// beside it and not joined to it, so that a journal of many additions is replayed at the cost of their bytes.
/// </summary>
internal sealed class PlanText
{
    private readonly ImmutableArray<KeptFile> files;

    public PlanText(ImmutableArray<PlanFile> files, GeometrySettings geometry)
        : this([.. files.Select(file => new KeptFile(file.Name, [file.Content], file.Content.Length))], geometry, SumOf(files))
    {
    }

    private PlanText(ImmutableArray<KeptFile> files, GeometrySettings geometry, ulong sum)
    {
        this.files = files;
        Geometry = geometry;
        Sum = sum;
    }

    public GeometrySettings Geometry { get; }

    /// <summary>Of the files' bytes. Their names do not count, since a folder may be moved.</summary>
    public ulong Sum { get; }

    public ImmutableArray<PlanFile> Files() => [.. files.Select(file => new PlanFile(file.Name, file.Content()))];

    /// <summary>Null where it would be no less than half of the later files themselves.</summary>
    public PlanEdit? EditTo(PlanText later)
    {
        ImmutableArray<EditedFile> edited = [.. later.Files().Select(Edited)];
        long size = edited.SelectMany(file => file.Pieces).Sum(piece => (long)FilePiece.Overhead + piece.Added.Length);
        return 2 * size < later.files.Sum(file => (long)file.Length) ? new(Sum, later.Sum, edited) : null;
    }

    /// <summary>Null where the edit is another plan's, as it is when it has been made already.</summary>
    public PlanText? After(PlanEdit edit) => edit.Before == Sum ? new([.. edit.Files.Select(Made)], Geometry, edit.After) : null;

    /// <summary>The bytes that an edit appends, under their files' names. Null where it does anything else.</summary>
    public PlanFile[]? Appended(PlanEdit edit) =>
        edit.Files.Length == files.Length && edit.Files.Index().All(file => file.Item.Earlier == file.Index && OnlyAppends(file.Item))
            ? [.. edit.Files.Select(file => new PlanFile(file.Name, file.Pieces[0].Added)).Where(file => file.Content.Length > 0)]
            : null;

    private static ulong SumOf(ImmutableArray<PlanFile> files) =>
        files.Aggregate(0UL, (sum, file) => XxHash3.HashToUInt64(file.Content, unchecked((long)sum)));

    private bool OnlyAppends(EditedFile file) =>
        file is { Earlier: { } earlier, Pieces: [{ From: 0 } only] } && only.Length == files[earlier].Length;

    private EditedFile Edited(PlanFile later)
    {
        int? earlier = IndexOf(name => name == later.Name) ?? IndexOf(name => Path.GetFileName(name) == Path.GetFileName(later.Name));
        if (earlier is not { } index)
            return new(later.Name, null, [new(0, 0, later.Content)]);
        KeptFile kept = files[index];
        return new(later.Name, index, kept.Opens(later.Content)
            ? [new(0, kept.Length, later.Content[kept.Length..])]
            : FilePiece.Between(kept.Content(), later.Content));
    }

    private int? IndexOf(Func<string, bool> isNamed) =>
        files.Index().Where(file => isNamed(file.Item.Name)).Select(file => (int?)file.Index).FirstOrDefault();

    private KeptFile Made(EditedFile file)
    {
        KeptFile kept = file.Earlier is { } earlier ? files[earlier] : new("", [], 0);
        if (OnlyAppends(file))
        {
            byte[] added = file.Pieces[0].Added;
            return new(file.Name, added.Length == 0 ? kept.Parts : kept.Parts.Add(added), kept.Length + added.Length);
        }
        byte[] before = kept.Content();
        using MemoryStream content = new(file.Pieces.Sum(piece => piece.Length + piece.Added.Length));
        foreach (FilePiece piece in file.Pieces)
        {
            content.Write(before, piece.From, piece.Length);
            content.Write(piece.Added);
        }
        return new(file.Name, [content.GetBuffer()], (int)content.Length);
    }

    private sealed record KeptFile(string Name, ImmutableList<byte[]> Parts, int Length)
    {
        public byte[] Content()
        {
            if (Parts is [var only])
                return only;
            using MemoryStream content = new(Length);
            Parts.ForEach(part => content.Write(part));
            return content.GetBuffer();
        }

        /// <summary>The other file begins with all of this one.</summary>
        public bool Opens(ReadOnlySpan<byte> other)
        {
            foreach (byte[] part in Parts)
            {
                if (!other.StartsWith(part))
                    return false;
                other = other[part.Length..];
            }
            return true;
        }
    }
}
