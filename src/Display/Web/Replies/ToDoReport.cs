using System.Net;
using Field.Realtime.Engine;
using QRCoder;

namespace Field.Display.Web.Replies;

/// <summary>The to-do list as the screen shows it, and the way to it from a phone.</summary>
internal sealed record ToDoReport(int ShotsToFire, IEnumerable<ToDoReport.ItemRow> Items)
{
    public static ToDoReport Of(LineSnapshot line)
    {
        ToDoList list = ToDoList.Of(line);
        return new(list.Shots.Count(), list.All.OrderBy(item => item.Waiver is not null).Select(item => new ItemRow(
            item.Key, item.Kind, item.Message, item.Waiver, item.Shot?.Ffid, Evidence.Of(line, item),
            Station: item.Sites is [{ Station: { } station }] ? station.Point : null,
            X: item.Sites is [{ Position: { } one }] ? line.Unit.FromMetres(one.X) : null,
            Y: item.Sites is [{ Position: { } same }] ? line.Unit.FromMetres(same.Y) : null)));
    }

    /// <summary>Null where no other machine can reach the box. The code's rows have 1 for dark, and include its margin.</summary>
    public static PhoneCode? Phone(IPAddress listening, int port)
    {
        IPAddress? address = listening.Equals(IPAddress.Any) || listening.Equals(IPAddress.IPv6Any)
            ? NetworkPort.All().FirstOrDefault(one => one is { IsConnected: true, Address: not null })?.Address
            : listening;
        return address is null || IPAddress.IsLoopback(address) ? null : Code($"http://{new IPEndPoint(address, port)}/#todo");
    }

    private static PhoneCode Code(string link)
    {
        using QRCodeData code = QRCodeGenerator.GenerateQrCode(link, QRCodeGenerator.ECCLevel.M);
        string[] rows = [.. code.ModuleMatrix.Select(row => string.Concat(row.Cast<bool>().Select(dark => dark ? 1 : 0)))];
        return new(link, rows);
    }

    internal sealed record ItemRow(
        string Key, WorkKind Kind, string Message, string? Waiver, int? Ffid, Evidence? Evidence, double? Station, double? X, double? Y);

    internal sealed record PhoneCode(string Link, string[] Rows);
}
