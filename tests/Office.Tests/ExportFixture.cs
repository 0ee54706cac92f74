using System.Text.Json.Nodes;
using Field.Acquisition;
using Field.Realtime.Engine;

namespace Field.Office.Tests;

/// <summary>A folder of its own for each test, and ways to read what was exported into it.</summary>
public abstract class ExportFixture : IDisposable
{
    protected string Root { get; } = Directory.CreateTempSubdirectory("fieldqc-export-").FullName;

    protected string Out => Path.Combine(Root, "out");

    public void Dispose()
    {
        Directory.Delete(Root, recursive: true);
        GC.SuppressFinalize(this);
    }

    private protected Task<string> ExportAsync(
        LineSnapshot line, ExportOptions? options = null, Func<ShotHeader, ShotHeader>? change = null) =>
        LineExport.WriteAsync(new MadeLine(line) { Change = change }, Out, options ?? new ExportOptions(), CancellationToken.None);

    protected string Text(string name) => File.ReadAllText(Path.Combine(Out, name));

    protected string[] Rows(string name) => File.ReadAllLines(Path.Combine(Out, name))[1..];

    protected JsonNode Json(string name) => JsonNode.Parse(Text(name))!;

    protected static string[] Entries(string folder) =>
        [.. Directory.EnumerateFileSystemEntries(folder).Select(path => Path.GetFileName(path)).Order(StringComparer.Ordinal)];
}
