"""The worker service: it runs the library's daily pipeline on what is stored, and publishes the results.

main, tasks            the Celery pool, and its tasks
sweep, watchdog        the threads (`periodic`) that send work which is due, and end what is stuck
session, pool_state    one process's hold on the database, and the memory that it shares with the watchdog
coordinator, replay    who computes, and one run from a checkpoint to the newest day
day_inputs, day_batch  what a day reads, and the days that are committed together
executor, memory       the pipeline's host: its step cache, in PostgreSQL
sharing, shared_work   how batches of work go to other processes, and which kinds do
follow_ups             tasks that follow from the published catalog, such as `smoothing` and `approaches`
findings, publishing   which entries of the days' reports stand, and their way to readers (`listings` for the
                       rows, `feed_events` for the feed)
attempts               failures and crashes, traced to a track
adoption, thinning     new settings or a new release, and what may be forgotten
"""
