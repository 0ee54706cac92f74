using Field.Storage.Disks;
using LiteDB;

namespace Field.Storage.Catalogues;

/// <param name="Day">By the recorder's clock, as 2026-03-01; empty for records that have no date.</param>
internal sealed record DayCount(string Day, int Shots, int Unusable, long Traces);

/// <param name="JournalBytes">When the row was made, so that a line that has changed since is known.</param>
internal sealed record LineRow(string Name, long JournalBytes, int? PlannedShots, string Verdict, DayCount[] Days)
{
    /// <summary>Where its verified copy went, once the line has been removed.</summary>
    public string? MovedTo { get; init; }
}

/// <summary>
/// Every line that the box has shot, in LiteDB. The database is worked on in memory and its file replaced whole, since LiteDB does not
/// flush its own. One thread at a time.
/// </summary>
internal sealed class LineCatalogue(IDisk disk, string folder)
{
    private const string Lines = "lines";

    private readonly string path = Path.Combine(folder, ".lines.db");

    public string DamagedPath => $"{path}.damaged";

    /// <summary>A damaged file gives none, and is put aside: only the rows of lines that are still on the box can be made again.</summary>
    /// <exception cref="IOException">It cannot be read now, and must not be written over.</exception>
    public List<LineRow> Read()
    {
        if (disk.ReadSmall(path, Array.MaxLength) is not { } content)
            return [];
        try
        {
            using MemoryStream copy = new();
            copy.Write(content);
            using LiteDatabase db = new(copy);
            return [.. db.GetCollection(Lines).FindAll().Select(ToRow)];
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            disk.Move(path, DamagedPath);
            return [];
        }
    }

    public void Write(IEnumerable<LineRow> rows)
    {
        using MemoryStream content = new();
        using (LiteDatabase db = new(content))
        {
            db.GetCollection(Lines, BsonAutoId.Int32).Insert(rows.Select(ToDocument));
            db.Checkpoint();
        }
        disk.Replace(path, file => file.Write(0, content.ToArray()));
    }

    private static LineRow ToRow(BsonDocument row) => new(
        row["name"], row["journal"], row["planned"].IsNull ? null : row["planned"].AsInt32, row["verdict"],
        [.. row["days"].AsArray.Select(day => new DayCount(day["day"], day["shots"], day["unusable"], day["traces"]))])
    { MovedTo = row["moved"].AsString };

    private static BsonDocument ToDocument(LineRow line) => new()
    {
        ["name"] = line.Name,
        ["journal"] = line.JournalBytes,
        ["planned"] = line.PlannedShots is { } planned ? planned : BsonValue.Null,
        ["verdict"] = line.Verdict,
        ["moved"] = line.MovedTo,
        ["days"] = new BsonArray(line.Days.Select(day =>
            new BsonDocument { ["day"] = day.Day, ["shots"] = day.Shots, ["unusable"] = day.Unusable, ["traces"] = day.Traces })),
    };
}
