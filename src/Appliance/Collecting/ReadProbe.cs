using System.Buffers;
using Field.Appliance.Link;
using MQTTnet;

namespace Field.Appliance.Collecting;

/// <summary>
/// Sends the collector a message through the broker. Mosquitto grants every subscription and filters at delivery, so nothing else shows
/// that the user may read. The message queues behind whatever the broker has kept, so its return also shows that the queue has room.
/// </summary>
/// <param name="patience">With nothing at all arriving for so long, the message is not coming.</param>
internal sealed class ReadProbe(LinkSettings settings, TimeSpan patience)
{
    private const int Tries = 5;

    private readonly string user = settings.User ?? (settings.PasswordFile is null ? null : settings.Crew) ?? "office";

    /// <summary>Tells this connection's probes from any that the broker has kept from an earlier one.</summary>
    private readonly byte[] mark = Guid.NewGuid().ToByteArray();

    private int arrivals, returns;

    /// <summary>The shipped rules let each user write under its own name. No topic may hold a wildcard.</summary>
    private string Topic => $"fieldqc/{user.Replace('+', '_').Replace('#', '_')}/probe";

    /// <summary>To be told of every message. True for a probe, which is not to be filed.</summary>
    public bool Hear(MqttApplicationMessage message)
    {
        bool isProbe = message.Topic == Topic;
        if (isProbe && message.Payload.ToArray().AsSpan().SequenceEqual(mark))
            Interlocked.Increment(ref returns);
        else
            Interlocked.Increment(ref arrivals);
        return isProbe;
    }

    /// <summary>Completes once the broker's backlog has arrived. Gives what is wrong, as a clause, or null.</summary>
    public async Task<string?> RunAsync(IMqttClient client, CancellationToken cancel)
    {
        int returnsBefore = Volatile.Read(ref returns);
        bool isTaken = false;

        // A full queue drops it, so it is sent again for as long as other messages come.
        for (int quiet = 0; quiet < Tries;)
        {
            int arrivalsBefore = Volatile.Read(ref arrivals);
            isTaken = (await client.OfferAsync(Topic, mark, isRetained: false, cancel)).IsSuccess;
            if (await HasReturnedAsync(returnsBefore, cancel))
                return null;
            quiet = Volatile.Read(ref arrivals) == arrivalsBefore ? quiet + 1 : 0;
        }
        return isTaken ? $"the broker does not let {user} read all of fieldqc/#, so crews may go unheard. See its acl_file"
            : $"the broker does not let {user} write {Topic}, so its right to read cannot be tested. See its acl_file";
    }

    private async Task<bool> HasReturnedAsync(int returnsBefore, CancellationToken cancel)
    {
        const int Looks = 20;
        for (int look = 0; look < Looks && Volatile.Read(ref returns) == returnsBefore; look++)
            await Task.Delay(patience / (Tries * Looks), cancel);
        return Volatile.Read(ref returns) != returnsBefore;
    }
}
