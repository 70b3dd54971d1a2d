DROP TABLE guarded_apps;
