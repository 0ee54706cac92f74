using System.Text;

namespace Field.Office;

/// <summary>One file of an export, not yet written. <paramref name="About"/> goes into the manifest.</summary>
internal sealed record ExportFile(string Name, string About, Func<Stream, Task> WriteAsync)
{
    public static ExportFile Binary(string name, string about, Action<Stream> write) => new(name, about, stream =>
    {
        write(stream);
        return Task.CompletedTask;
    });

    public static ExportFile Text(string name, string about, Action<TextWriter> write) => Binary(name, about, stream =>
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true) { NewLine = "\n" };
        write(writer);
    });
}
